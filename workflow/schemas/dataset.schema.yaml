# An entry of `dataset_catalogue`. These definitions join those of config.schema.yaml.
$defs:
  dataset:
    type: object
    additionalProperties: false
    properties:
      path: {$ref: "#/$defs/text"}
      train: {$ref: "#/$defs/text"}
      valid: {$ref: "#/$defs/text"}
      test: {$ref: "#/$defs/text"}
      url:
        type: [string, array]
        pattern: &address '^https?://.+/[^/]+$'
        title: &an_address the http(s) address of a file
        minItems: 1
        items: {type: string, pattern: *address, title: *an_address}
      sha256: {type: string, pattern: '^[0-9a-f]{64}$', title: 64 hexadecimal digits}
      member: {$ref: "#/$defs/text"}
      atomic: {$ref: "#/$defs/text"}
      packaged: {$ref: "#/$defs/text"}
      threshold: {type: [number, "null"]}
      order: {enum: [random, time, file]}
      split: {enum: [ratio, leave_one_out, global_time]}
      ratios: {type: array, minItems: 3, maxItems: 3, items: {type: number, exclusiveMinimum: 0}}
      min_interactions: {$ref: "#/$defs/count"}
      embeddings: {$ref: "#/$defs/text"}
      embeddings_header: {$ref: "#/$defs/header"}
      groups: {$ref: "#/$defs/groups"}
      user_column: {$ref: "#/$defs/text"}
      item_column: {$ref: "#/$defs/text"}
      rating_column: {$ref: "#/$defs/text"}
      time_column: {$ref: "#/$defs/text"}
      dataset_header: {$ref: "#/$defs/header"}
      dataset_layout: {$ref: "#/$defs/layout"}
      separator: {$ref: "#/$defs/text"}
      encoding: {$ref: "#/$defs/text"}
      decimal: {enum: [".", ","]}
      sheet: {$ref: "#/$defs/text"}
      date_order: {enum: [day_first, month_first]}
      verbatim_ids: {type: boolean}
      drop_incomplete: {type: boolean}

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
