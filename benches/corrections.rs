//! How long corrections take.

fn main() {
    divan::main();
}
