$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  name: {$ref: "#/$defs/folder"}
  datasets: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/folder"}}
  models: {type: array, uniqueItems: true, items: {$ref: "#/$defs/name"}}
  external_runs:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      minProperties: 1
      additionalProperties: {$ref: "#/$defs/external_run"}
  mirror: {type: [string, "null"]}
  offline: {type: boolean}
  hyperparameters: {enum: [published, search]}
  as_published: {type: boolean}
  seeds:
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 0, maximum: 4294967295}
  device: {type: string, pattern: '^(auto|cpu|cuda(:\d+)?)$', description: "auto, cpu, cuda or cuda:N"}
  checkpoint_seconds: {type: number, minimum: 0}
  training:
    type: object
    additionalProperties: false
    properties:
      batch_size: {type: integer, minimum: 2}
      max_epochs: {$ref: "#/$defs/count"}
      patience: {type: integer, minimum: 0}
      validation_decimals: {type: [integer, "null"], minimum: 1}
      trace: {type: boolean}
  k: {$ref: "#/$defs/cutoff"}
  cutoff: {$ref: "#/$defs/cutoff"}
  gamma: {type: number, minimum: 0, maximum: 1}
  alpha: {type: number, minimum: 0, maximum: 2}
  beta: {$ref: "#/$defs/fraction"}
  log_base: {type: [number, "null"], exclusiveMinimum: 1}
  permutations: {type: integer, minimum: 1, maximum: 10000000}
  joint: {type: boolean}
  popularity: {type: boolean}
  tail: {type: number, minimum: 0, maximum: 1}
  frontier: {type: boolean}
  balance: {type: number, minimum: 0, maximum: 1}
  rerank: {type: array, uniqueItems: true, items: {type: number, minimum: 0, maximum: 1}}
  dataset_catalogue:
    type: object
    propertyNames: {$ref: "#/$defs/folder"}
    additionalProperties: {$ref: "#/$defs/dataset"}
  model_catalogue:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/model"}

$defs:
  folder:
    type: string
    pattern: '^[A-Za-z0-9][A-Za-z0-9._-]{0,59}$'
    description: at most 60 letters, digits, dots, dashes and underscores, from a letter or digit
  name: {type: string, pattern: '^[^\x00-\x1f]{1,60}$', description: 1 to 60 characters on one line}
  text: {type: string, minLength: 1}
  cutoff: {type: integer, minimum: 1, maximum: 100000}
  count: {type: integer, minimum: 1}
  fraction: {type: number, minimum: 0, exclusiveMaximum: 1}
  header: {type: array, minItems: 2, items: {type: string}}
  layout: {type: string}  # its values come from _files/layouts/registry.py
  sizes: {type: array, minItems: 1, items: {$ref: "#/$defs/count"}}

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
        description: &an_address the http(s) address of a file
        minItems: 1
        items: {type: string, pattern: *address, description: *an_address}
      sha256: {type: string, pattern: '^[0-9a-f]{64}$', description: 64 hexadecimal digits}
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

  model:
    type: object
    additionalProperties: false
    properties:
      algorithm: {$ref: "#/$defs/text"}
      defaults: {$ref: "#/$defs/hyperparameters"}
      per_dataset: {type: object, additionalProperties: {$ref: "#/$defs/hyperparameters"}}
      min_epochs: {type: object, additionalProperties: {type: integer, minimum: 0}}
      grid: {type: object, additionalProperties: {type: array, minItems: 1, uniqueItems: true}}

  # Which names a model accepts is checked against RecBole's own list for that model.
  hyperparameters:
    type: object
    properties:
      k: {$ref: "#/$defs/count"}
      shrink: {type: number, minimum: 0}
      alpha: {type: number, minimum: 0}
      l1_ratio: {type: number, minimum: 0, maximum: 1}
      learning_rate: {type: number, exclusiveMinimum: 0}
      embedding_size: {$ref: "#/$defs/count"}
      latent_dimension: {type: integer, minimum: 2, multipleOf: 2}
      hidden_size_list: {$ref: "#/$defs/sizes"}
      mlp_hidden_size: {$ref: "#/$defs/sizes"}
      dropout_prob: {$ref: "#/$defs/fraction"}
      node_dropout: {$ref: "#/$defs/fraction"}
      message_dropout: {$ref: "#/$defs/fraction"}
