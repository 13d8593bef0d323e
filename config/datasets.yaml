# The datasets that `datasets` can name. config/README.md explains the keys.
dataset_catalogue:
  lastfm:
    url: https://files.grouplens.org/datasets/hetrec2011/hetrec2011-lastfm-2k.zip
    sha256: 6738f48195667ff03caaab4d32ca9a3133d8cc026b7c3cdaf6ce1010e913c59c
    member: user_artists.dat
    atomic: lastfm.inter
    order: random
  ml-1m:
    url: https://files.grouplens.org/datasets/movielens/ml-1m.zip
    sha256: a6898adb50b9ca05aa231689da44c217cb524e7ebd39d264c56e2832f2c54e20
    member: ml-1m/ratings.dat
    atomic: ml-1m.inter
    separator: "::"
    dataset_header: [user, item, rating, timestamp]
    threshold: 3
    order: time
  book-x:
    url: https://web.archive.org/web/20230623001827/http://www2.informatik.uni-freiburg.de/~cziegler/BX/BX-CSV-Dump.zip
    member: BX-Book-Ratings.csv
    atomic: book-crossing.inter
    encoding: cp1252
    # Some ISBNs hold stray quotes, backslashes and spaces, and the paper counts them as they are.
    separator: '";"'
    verbatim_ids: true
    threshold: 6
    order: random
  amazon-lb:
    url: https://mcauleylab.ucsd.edu/public_datasets/data/amazon_v2/categoryFilesSmall/Luxury_Beauty.csv
    sha256: 5e1ab08a0147412d6a15ab4b8259df7fbc1fe09c747ba5c46486081ee4d68d24
    atomic: Amazon_Luxury_Beauty.inter
    dataset_header: [item, user, rating, timestamp]
    threshold: 3
    order: time
  amazon-is:
    url: https://mcauleylab.ucsd.edu/public_datasets/data/amazon_v2/categoryFilesSmall/Industrial_and_Scientific.csv
    sha256: 29e194947309c1a0e81f0f9646fd6f63959949dbd807ea327e07074f35376a30
    atomic: Amazon_Industrial_and_Scientific.inter
    dataset_header: [item, user, rating, timestamp]
    threshold: 3
    order: time
  amazon-dm:
    url: https://mcauleylab.ucsd.edu/public_datasets/data/amazon_v2/categoryFilesSmall/Digital_Music.csv
    sha256: a73f1504ed58fdc3533a6817b4c89fc4f722eb46dc18f94a4566a4b171439c9c
    atomic: Amazon_Digital_Music.inter
    dataset_header: [item, user, rating, timestamp]
    threshold: 3
    order: time
  ml-100k:
    packaged: recbole/dataset_example/ml-100k/ml-100k.inter
    atomic: ml-100k.inter
    threshold: 3
    order: time
