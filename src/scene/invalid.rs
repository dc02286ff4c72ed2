//! The error of a part that breaks a rule.

/// Why a part cannot be added to a scene.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidScene(pub(super) String);

macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::scene::invalid::InvalidScene(format!($($message)+)).into());
        }
    };
}
pub(super) use ensure;
