# The whole study on MovieLens 100K, which ships inside the recbole package.
name: demo
datasets: [ml-100k]
offline: true
