# The models that `models` can name, with RecBole's names for their hyperparameters.
# `per_dataset` holds the paper's best values and `grid` its search space.
# `defaults` serves every other dataset; those values are not tuned.
model_catalogue:
  Pop: {}
  ItemKNN:
    defaults: {k: 100, shrink: 0.0}
    per_dataset:
      lastfm: {k: 300, shrink: 1.0}
      ml-1m: {k: 1000, shrink: 1.0}
      book-x: {k: 20, shrink: 1.0}
      amazon-lb: {k: 20, shrink: 1.0}
      amazon-is: {k: 250, shrink: 1.0}
      amazon-dm: {k: 10, shrink: 1.0}
    grid:
      k: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200, 250, 300, 400, 500, 1000]
      shrink: [0.0, 0.5, 1.0]
  SLIM:
    algorithm: SLIMElastic
    defaults: {alpha: 0.2, l1_ratio: 0.01}  # the paper's best on all six datasets
    grid:
      alpha: [0.2, 0.5, 0.8, 1.0]
      l1_ratio: [0.01, 0.02, 0.05, 0.1, 0.5]
  BPR:
    defaults: {embedding_size: 64, learning_rate: 0.005}
    per_dataset:
      lastfm: {embedding_size: 2048, learning_rate: 0.0005}
      ml-1m: {embedding_size: 2048, learning_rate: 0.0001}
      book-x: {embedding_size: 4096, learning_rate: 0.0001}
      amazon-lb: {embedding_size: 4096, learning_rate: 0.0001}
      amazon-is: {embedding_size: 4096, learning_rate: 0.0001}
      amazon-dm: {embedding_size: 4096, learning_rate: 0.0001}
    grid:
      embedding_size: [16, 32, 64, 128, 256, 512, 1024, 2048, 4096]
      learning_rate: [0.00005, 0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05]
  NGCF:
    defaults: {node_dropout: 0.1, embedding_size: 64, hidden_size_list: [64, 64, 64], learning_rate: 0.005}
    per_dataset:
      lastfm: {node_dropout: 0.2, embedding_size: 512, hidden_size_list: [256, 256, 256], learning_rate: 0.001}
      ml-1m: {node_dropout: 0.1, embedding_size: 256, hidden_size_list: [256, 256, 256], learning_rate: 0.0005}
      book-x: {node_dropout: 0.1, embedding_size: 512, hidden_size_list: [256, 256, 256], learning_rate: 0.0005}
      amazon-lb: {node_dropout: 0.2, embedding_size: 256, hidden_size_list: [128, 128, 128], learning_rate: 0.005}
      amazon-is: {node_dropout: 0.1, embedding_size: 512, hidden_size_list: [256, 256, 256], learning_rate: 0.001}
      amazon-dm: {node_dropout: 0.2, embedding_size: 512, hidden_size_list: [256, 256, 256], learning_rate: 0.001}
    grid:
      node_dropout: [0.1, 0.2]
      embedding_size: [64, 128, 256, 512]
      hidden_size_list: [[64, 64, 64], [128, 128, 128], [256, 256, 256]]
      learning_rate: [0.0005, 0.001, 0.005]
  NeuMF:
    defaults: {dropout_prob: 0.1, mlp_hidden_size: [128, 64], learning_rate: 0.005}
    per_dataset:
      lastfm: {dropout_prob: 0.2, mlp_hidden_size: [32, 16, 8], learning_rate: 0.001}
      ml-1m: {dropout_prob: 0.2, mlp_hidden_size: [64, 32, 16], learning_rate: 0.0005}
      book-x: {dropout_prob: 0.1, mlp_hidden_size: [32, 16, 8], learning_rate: 0.001}
      amazon-lb: {dropout_prob: 0.2, mlp_hidden_size: [128, 64, 32], learning_rate: 0.005}
      amazon-is: {dropout_prob: 0.2, mlp_hidden_size: [128, 64, 32], learning_rate: 0.001}
      amazon-dm: {dropout_prob: 0.2, mlp_hidden_size: [128, 64, 32], learning_rate: 0.0005}
    grid:
      dropout_prob: [0.1, 0.2]
      mlp_hidden_size: [[128, 64], [128, 64, 32], [64, 32, 16], [32, 16, 8]]
      learning_rate: [0.0005, 0.001, 0.005, 0.01]
  MultiVAE:
    defaults: {dropout_prob: 0.5, mlp_hidden_size: [600], latent_dimension: 128, learning_rate: 0.005}
    per_dataset:
      lastfm: {dropout_prob: 0.5, mlp_hidden_size: [600], latent_dimension: 64, learning_rate: 0.0005}
      ml-1m: {dropout_prob: 0.1, mlp_hidden_size: [600], latent_dimension: 64, learning_rate: 0.01}
      book-x: {dropout_prob: 0.5, mlp_hidden_size: [600], latent_dimension: 128, learning_rate: 0.0005}
      amazon-lb: {dropout_prob: 0.5, mlp_hidden_size: [600], latent_dimension: 128, learning_rate: 0.005}
      amazon-is: {dropout_prob: 0.5, mlp_hidden_size: [600], latent_dimension: 128, learning_rate: 0.005}
      amazon-dm: {dropout_prob: 0.2, mlp_hidden_size: [600], latent_dimension: 256, learning_rate: 0.01}
    grid:
      dropout_prob: [0.1, 0.2, 0.5]
      mlp_hidden_size: [[100], [300], [600]]
      latent_dimension: [64, 128, 256]
      learning_rate: [0.0005, 0.001, 0.005, 0.01]
