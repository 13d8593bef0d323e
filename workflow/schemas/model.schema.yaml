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
      require_pow: {type: boolean, title: true or false}
      norm: {type: boolean, title: true or false}
      weight_decay: {type: number, minimum: 0, title: a number from 0 up}
      learner: {enum: [adam, adamw, sgd, adagrad, rmsprop]}
      clip_grad_norm:
        type: [object, "null"]
        title: "the largest norm of the gradient, as in {max_norm: 5, norm_type: 2}"
        additionalProperties: false
        required: [max_norm]
        properties:
          max_norm: {type: number, exclusiveMinimum: 0, title: a number above 0}
          norm_type: {type: number, exclusiveMinimum: 0, title: a number above 0}
      train_neg_sample_args:
        type: object
        title: "the negatives for each positive, as in {sample_num: 4}"
        additionalProperties: false
        required: [sample_num]
        properties:
          sample_num: {type: integer, minimum: 1, title: a whole number from 1 up}
          distribution: {enum: [uniform]}
          dynamic: {const: false, title: "false, because negatives are only drawn uniformly"}
          # RecBole's configs have these too. With uniform draws they have no effect.
          alpha: {type: number}
          candidate_num: {type: integer}
