//! Changing a trajectory instead of planning it anew.
