//! Runs the code of the README and the manual as doc tests. The other tests are in `tests/`.
