//! Ways to the goal that need no search: an earlier plan, rolling on, and the direct curve.

mod coast;
mod deform;
mod rest;

pub use coast::coast;
pub use deform::deformed;
pub use rest::{Rest, direct, towed, with_pull_up};
