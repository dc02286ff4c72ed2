//! What a graph gains when its passes carry commands.

mod blits;
pub(super) mod body;
pub(super) mod lent;
mod preparations;
mod structures;
mod transfers;
