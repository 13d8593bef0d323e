# conda env create --file envs/environment.yaml
name: itemfair
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.txt
