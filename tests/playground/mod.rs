//! The routes behind the playground. browser/run tests the page itself.

mod dropped;
mod page;
mod tight_spot;
mod trace;
