# All that ospo needs, for a user without root or modules. In this folder:
#   conda env create -f environment.yml && conda activate ospo && pip install .
name: ospo
channels:
  - conda-forge
dependencies:
  - c-compiler
  - cmake
  - ninja
  - openmpi
  - hdf5=*=mpi_openmpi_*
  - openblas
  - glpk
  - yaml
  - zlib
  - libiconv
  - python>=3.10
  - pip
  # Here, so that pip need not compile them where the newest Python has no wheels yet.
  - h5py
  - matplotlib-base
  - pandas
  - pyyaml
  - scipy
