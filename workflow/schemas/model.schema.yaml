# An entry of `model_catalogue`. These definitions join those of config.schema.yaml.
$defs:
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
