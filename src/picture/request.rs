//! What to read of a file.

#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    /// An EXR's layer, in place of the beauty pass.
    pub layer: Option<&'a str>,
    /// Whether to read what lies outside an EXR's display window.
    pub overscan: bool,
    /// Whether an EXR is to be written again as one.
    pub is_rewritten: bool,
}
