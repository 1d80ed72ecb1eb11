//! Other programs' file formats, and drawings.
