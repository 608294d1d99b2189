name: fisheries-workbench
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - filelock>=3.13
  - h5netcdf>=1.4
  - h5py>=3.11
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - nbclient>=0.10
  - nbconvert>=7.16.5
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pooch>=1.8
  - python-calamine>=0.3
  - rdata>=0.11.2
  - scipy>=1.16
  - tomli-w>=1.0
  - tomlkit>=0.13
  - tqdm>=4.66
  - xarray>=2025.1
  - xlrd>=2.0.1
  - pip
  - pip:
      - --editable .
