# An entry of `external_runs`. These definitions join those of config.schema.yaml.
$defs:
  external_run:
    type: [string, object]
    additionalProperties: false
    required: [path]
    properties:
      path: {$ref: "#/$defs/text"}
      user_column: {$ref: "#/$defs/text"}
      item_column: {$ref: "#/$defs/text"}
      rank_column: {$ref: "#/$defs/text"}
      score_column: {$ref: "#/$defs/text"}
      round_column: {$ref: "#/$defs/text"}
      model_column: {$ref: "#/$defs/text"}
      model: {$ref: "#/$defs/text"}
      run_user_column: {$ref: "#/$defs/text"}
      run_item_column: {$ref: "#/$defs/text"}
      run_round_column: {$ref: "#/$defs/text"}
      ignore_columns: {type: array, items: {$ref: "#/$defs/text"}}
      invalid_as_misses: {type: boolean}
      run_header: {$ref: "#/$defs/header"}
      run_layout: {$ref: "#/$defs/layout"}
      users: {$ref: "#/$defs/text"}
      drop_seen: {type: boolean}
      separator: {$ref: "#/$defs/text"}
      encoding: {$ref: "#/$defs/text"}
      decimal: {enum: [".", ","]}
      sheet: {$ref: "#/$defs/text"}
