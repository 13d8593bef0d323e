"""The study's data and models. The jobs that split and train write these tables' rows."""

TABLES = {
    "datasets": "dataset stage users items interactions sparsity",
    "protocols": "dataset protocol",
    "test_histograms": "dataset test_rows items published",
    "training": "dataset model seed hyperparameters epochs best_epoch valid_ndcg",
    "stopping": "dataset model seed min_epochs earlier_epoch recent_epoch margin",
    "search": "dataset model hyperparameters epochs valid_ndcg chosen",
}
