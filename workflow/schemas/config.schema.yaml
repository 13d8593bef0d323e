# Each key of the config, with its type, default and help.
# `python docs/config_keys.py` writes them into config/README.md.
# Beside a `pattern`, `title` says in words what it allows.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  name:
    $ref: "#/$defs/folder"
    default: paper
    description: The folder under `results/` and `reports/`
  datasets:
    type: array
    minItems: 1
    uniqueItems: true
    items: {$ref: "#/$defs/folder"}
    default: [lastfm, ml-1m, book-x, amazon-lb, amazon-is, amazon-dm]
    description: Names from the dataset catalogue, which also has `ml-100k`
  models:
    type: array
    uniqueItems: true
    items: {$ref: "#/$defs/name"}
    default: [Pop, ItemKNN, SLIM, BPR, NGCF, NeuMF, MultiVAE]
    description: Names from the model catalogue, or any RecBole general recommender
  external_runs:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      minProperties: 1
      additionalProperties: {$ref: "#/$defs/external_run"}
    default: {}
    description: "[Lists made elsewhere](#lists-made-elsewhere), scored as further models"
  only_test_users:
    type: boolean
    default: false
    description: >-
      Score every run on the users of the test set alone. Fairness depends on how many lists there
      are, so set it when runs cover different users
  mirror:
    type: [string, "null"]
    default: null
    description: >-
      Where to look for the data before downloading from the publishers: a folder or a URL, with a
      folder `<dataset>/` for each dataset
  offline:
    type: boolean
    default: false
    description: Never use the network
  as_published:
    type: boolean
    default: true
    description: >-
      Keep [the quirks](../docs/reproduction.md#the-quirks) that are in the paper's scores. It acts
      only on the paper's six datasets, under the paper's protocol
  hyperparameters:
    enum: [published, search]
    default: published
    description: >-
      `published` takes the values in the model catalogue. `search` tries each model's grid, and
      keeps the best on the validation set
  seeds:
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 0, maximum: 4294967295}
    default: [2020]
    description: The first gives the main results. Each further one retrains the networks
  device:
    type: string
    pattern: '^(auto|cpu|cuda(:\d+)?)$'
    title: auto, cpu, cuda or cuda:N
    default: auto
    description: Or `cpu`, `cuda` or `cuda:N`. `auto` takes a GPU if torch can compute on it
  checkpoint_seconds:
    type: number
    minimum: 0
    default: 60
    description: How often training saves its state, from which an interrupted run goes on
  training:
    type: object
    additionalProperties: false
    properties:
      batch_size:
        type: integer
        minimum: 2
        default: 4096
        description: How many training examples make one step
      max_epochs:
        $ref: "#/$defs/count"
        default: 300
        description: The most passes over the training set
      patience:
        type: integer
        minimum: 0
        default: 10
        description: Training stops after more epochs than this without a better validation NDCG@10
      validation_decimals:
        type: [integer, "null"]
        minimum: 1
        default: null
        description: >-
          Round each epoch's validation score to this many decimals before early stopping compares
          them. Without a value, that is [4 where `as_published` acts](../docs/reproduction.md#what-is-inferred),
          and elsewhere nothing is rounded. The authors' config says 10
      rival_margin:
        type: number
        minimum: 0
        maximum: 1
        default: 0.00025
        description: >-
          An epoch is [a rival](../docs/reproduction.md#rival-epochs) of the kept one if its
          validation score is at most this much lower. The default is as far as rounding alone has
          moved one
      past_near_ties:
        type: boolean
        default: false
        description: >-
          Train on for as long as a rival counts as progress, to find the later rivals. The kept
          epoch stays the same
      trace:
        type: boolean
        default: false
        description: >-
          Record validation NDCG and fairness after every epoch, in `trace.csv` and a figure. The
          model stays the same, but each epoch takes longer
  k:
    $ref: "#/$defs/cutoffs"
    default: 10
    description: >-
      How many items of each list are scored. With a list such as `[5, 20]`, the scores and their
      tables come at each, and every other analysis uses the first. Raising it above 24 fits the
      models again, because the stored lists are too short
  cutoff:
    $ref: "#/$defs/cutoffs"
    description: >-
      Takes the place of `k`. Write it with `--config`, where Snakemake refuses keys of one letter
  gamma:
    type: number
    minimum: 0
    maximum: 1
    default: 0.8
    description: "For II-D and AI-D: the chance that a user looks on to the next item"
  alpha:
    type: number
    minimum: 0
    maximum: 2
    default: 2
    description: "For VoCD: two items count as similar up to this cosine distance. At 2, all do"
  beta:
    $ref: "#/$defs/fraction"
    default: 0
    description: "For VoCD: the share by which similar items' exposure may differ"
  log_base:
    type: [number, "null"]
    exclusiveMinimum: 1
    default: null
    description: The base of the logarithm in `Ent_ori`. Without one, it is the catalogue's size
  permutations:
    type: integer
    minimum: 1
    maximum: 10000000
    default: 2000
    description: >-
      How many random permutations [the significance test](../docs/extensions.md#significance) draws
      for each pair of models
  popularity:
    type: boolean
    default: false
    description: Adds [the measures of popularity bias](../docs/popularity.md)
  tail:
    type: number
    minimum: 0
    maximum: 1
    default: 0.8
    description: The share of the catalogue that is in their long tail
  joint:
    type: boolean
    default: false
    description: Adds [the joint measures](../docs/measures.md#joint-measures)
  frontier:
    type: boolean
    default: true
    description: Traces each dataset's [frontier](../docs/frontier.md), and each model's distance from it
  balance:
    type: number
    minimum: 0
    maximum: 1
    default: 0.5
    description: >-
      The point on the frontier that this distance is measured to: 0 is its most relevant end, and
      1 its fairest
  rerank:
    type: array
    uniqueItems: true
    items: {type: number, minimum: 0, maximum: 1}
    default: []
    description: >-
      Re-ranks every model's lists to be fairer, once for each of these strengths from 0 to 1, such
      as `[0.25, 0.5, 0.75, 1]`. No model is fitted again
  dataset_catalogue:
    type: object
    propertyNames: {$ref: "#/$defs/folder"}
    additionalProperties: {$ref: "#/$defs/dataset"}
    description: "[Datasets of your own](../docs/datasets.md), and changes to those in `datasets.yaml`"
  model_catalogue:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/model"}
    description: "[Other models](../docs/models.md#hyperparameters), and changes to those in `models.yaml`"

$defs:
  folder:
    type: string
    pattern: '^[A-Za-z0-9][A-Za-z0-9._-]{0,59}$'
    title: at most 60 letters, digits, dots, dashes and underscores, from a letter or digit
  name: {type: string, pattern: '^[^\x00-\x1f]{1,60}$', title: 1 to 60 characters on one line}
  text: {type: string, minLength: 1}
  cutoffs:
    title: a cut-off, or a list of different ones
    type: array
    minItems: 1
    uniqueItems: true
    items: {title: a whole number from 1 to 100000, type: integer, minimum: 1, maximum: 100000}
  count: {type: integer, minimum: 1}
  fraction: {type: number, minimum: 0, exclusiveMaximum: 1}
  header: {type: array, minItems: 2, items: {type: string}}
  layout: {type: string}  # its values come from _files/layouts/registry.py
  sizes: {type: array, minItems: 1, items: {$ref: "#/$defs/count"}}
