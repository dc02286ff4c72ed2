pub(crate) mod common {}
