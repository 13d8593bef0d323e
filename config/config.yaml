# The paper's study. config/README.md explains each key.
name: paper
datasets: [lastfm, ml-1m, book-x, amazon-lb, amazon-is, amazon-dm]
models: [Pop, ItemKNN, SLIM, BPR, NGCF, NeuMF, MultiVAE]
external_runs: {}

mirror: null
offline: false

as_published: true
hyperparameters: published
seeds: [2020]
device: auto
checkpoint_seconds: 60
training:
  batch_size: 4096
  max_epochs: 300
  patience: 10
  validation_decimals: null
  trace: false

k: 10
gamma: 0.8
alpha: 2
beta: 0
log_base: null
permutations: 2000

popularity: false
tail: 0.8
joint: false
frontier: true
balance: 0.5
rerank: []
