//! The `glowgraph` command.

fn main() {}
