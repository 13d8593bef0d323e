# An entry of `dataset_catalogue`. These definitions join those of config.schema.yaml.
# `python docs/config_keys.py` copies each default and description to docs/datasets.md.
$defs:
  dataset:
    type: object
    additionalProperties: false
    properties:
      path:
        $ref: "#/$defs/text"
        description: The file, or a folder of files that together hold the rows
      train:
        $ref: "#/$defs/text"
        description: "Instead of `path`: the training set of [a split that you already have](#a-given-split)"
      valid:
        type: [string, boolean]
        minLength: 1
        title: a file, or false for no validation set
        description: That split's validation set. `false` asks for [none](#no-validation-set), with any kind of split
      test:
        $ref: "#/$defs/text"
        description: That split's test set
      url:
        type: [string, array]
        pattern: &address '^https?://.+/[^/]+$'
        title: &an_address the http(s) address of a file
        minItems: 1
        items: {type: string, pattern: *address, title: *an_address}
        description: "Instead of `path`: the address to download the file from, or [a list of addresses](#downloads)"
      sha256:
        type: string
        pattern: '^[0-9a-f]{64}$'
        title: 64 hexadecimal digits
        description: The downloaded file's SHA-256 digest. A file with another digest is refused
      member:
        $ref: "#/$defs/text"
        description: The file to take from a zip archive
      atomic:
        $ref: "#/$defs/text"
        description: The name of the same data in RecBole's format, such as `ml-1m.inter`. That file is accepted instead of the download
      packaged:
        $ref: "#/$defs/text"
        description: A file inside an installed Python package, as `package/path/to/file`

      threshold:
        type: [number, "null"]
        title: a number
        description: Ratings under this are dropped. Without it, every row counts
      min_interactions:
        <<: &least {type: integer, minimum: 1, title: a whole number from 1 up}
        default: 5
        description: Users and items with fewer rows than this are dropped
      min_user_interactions:
        <<: *least
        description: "Replaces `min_interactions` for users. RecBole writes 10 as `user_inter_num_interval: \"[10,inf)\"`"
      min_item_interactions:
        <<: *least
        description: The same for items. 1 keeps them all
      split:
        enum: [ratio, leave_one_out, global_time]
        default: ratio
        description: "[How the rows are divided](#splits): `ratio`, `leave_one_out` or `global_time`"
      ratios:
        type: array
        minItems: 3
        maxItems: 3
        title: the shares of training, validation and test, such as [8, 1, 1]
        items: {type: number, minimum: 0, title: a number from 0 up}
        default: [8, 1, 1]
        description: The shares of training, validation and test. `[0.8, 0.1, 0.1]` means the same. That of validation may be 0
      cut_at:
        type: array
        minItems: 1
        maxItems: 2
        title: the times at which the validation and the test set begin, such as [2022-08-01, 2022-09-15]
        items: {type: [string, number], title: "a date, a time or a number"}
        description: "With `global_time`, instead of `ratios`: [the times at which the validation and the test set begin](#a-cut-in-time)"
      order:
        enum: [random, time, file]
        description: "How the rows are ordered before the last ones are held out: `time`, `random`, or `file` to keep the file's order. By default `time` if there are times, and else `random`"
      drop_cold_users:
        <<: &switch {type: boolean, default: false, title: true or false}
        description: Remove [the users who have no training rows](#users-without-training-rows)

      user_column:
        $ref: "#/$defs/text"
        description: The name of the users' column, if it is not a usual one
      item_column:
        $ref: "#/$defs/text"
        description: The same for the items
      rating_column:
        $ref: "#/$defs/text"
        description: The same for the ratings
      time_column:
        $ref: "#/$defs/text"
        description: The same for [the times](#times)
      dataset_header:
        $ref: "#/$defs/header"
        description: The columns of a file without a header, such as `[item, user, rating, timestamp]`
      dataset_layout:
        $ref: "#/$defs/layout"
        description: "[`rows`, `cells`, `adjacency`, `lists` or `matrix`](inputs.md#layouts), if that is not detected"
      separator:
        $ref: "#/$defs/text"
        description: The mark between cells, if it is not detected
      encoding:
        $ref: "#/$defs/text"
        description: The text encoding, if it is not detected
      decimal:
        enum: [".", ","]
        description: The decimal mark, if it is not detected
      sheet:
        $ref: "#/$defs/text"
        description: The sheet of a workbook
      date_order:
        enum: [day_first, month_first]
        description: "`day_first` or `month_first`. Needed only if no date settles it, as 25/01/2024 would"
      verbatim_ids:
        <<: *switch
        description: Keep spaces around ids
      drop_incomplete:
        <<: *switch
        description: Leave out, and count, the rows without an id, or without a time or a rating that is needed

      groups:
        $ref: "#/$defs/groups"
        description: A file of item and group, for [exposure by group](popularity.md#in-the-workflow)
      embeddings:
        $ref: "#/$defs/text"
        description: A file with a vector for every item. VoCD needs it when `alpha` is under 2
      embeddings_header:
        $ref: "#/$defs/header"
        description: That file's columns, if it has no header

  groups:
    type: [string, object]
    minLength: 1
    additionalProperties: false
    required: [path]
    properties:
      path: {$ref: "#/$defs/text"}
      item_column: {$ref: "#/$defs/text"}
      group_column: {$ref: "#/$defs/text"}
      group_separator: {$ref: "#/$defs/text"}
      groups_item_column: {$ref: "#/$defs/text"}
      groups_header: {$ref: "#/$defs/header"}
      separator: {$ref: "#/$defs/text"}
      encoding: {$ref: "#/$defs/text"}
      sheet: {$ref: "#/$defs/text"}
