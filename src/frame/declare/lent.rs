//! Lets a frame's commands read state that borrows, with another lifetime in each frame.

use std::marker::PhantomData;

/// A type with a lifetime, which a frame can be [lent](Lent). Implement it for the `'static` form of the type.
pub trait Borrows: 'static {
    /// The type, borrowing for `'a`.
    type For<'a>;

    /// Returns its argument. That this compiles shows that a shorter lifetime can stand in for a longer one.
    fn shorten<'short, 'long: 'short>(state: &'short Self::For<'long>) -> &'short Self::For<'short>;
}

/// The `W` of a [`FrameGraph`](crate::frame::FrameGraph) whose state borrows.
///
/// ```
/// use glowgraph::frame::{Borrows, Lent};
///
/// struct View<'a> {
///     lights: &'a [f32],
/// }
///
/// impl Borrows for View<'static> {
///     type For<'a> = View<'a>;
///
///     fn shorten<'short, 'long: 'short>(view: &'short View<'long>) -> &'short View<'short> {
///         view
///     }
/// }
///
/// let lights = vec![1.0, 2.0];
/// let view = View { lights: &lights };
/// // This is what `Runner::submit` takes, and what the commands of a `FrameGraph<Lent<View>>` are given.
/// let world: &Lent<View> = Lent::of(&view);
/// assert_eq!(world.get().lights, [1.0, 2.0]);
/// ```
///
/// Nothing that it lends can outlive the loan:
///
/// ```compile_fail,E0521
/// # use glowgraph::frame::{Borrows, Lent};
/// # struct View<'a> { lights: &'a [f32] }
/// # impl Borrows for View<'static> {
/// #     type For<'a> = View<'a>;
/// #     fn shorten<'short, 'long: 'short>(view: &'short View<'long>) -> &'short View<'short> { view }
/// # }
/// fn steal(world: &Lent<View<'static>>) {
///     let lights: &'static [f32] = world.get().lights;
/// }
/// ```
#[repr(transparent)]
pub struct Lent<T: Borrows> {
    /// Its true lifetime is shorter, so it is only ever reached through `get`.
    state: T::For<'static>,
    /// The `'static` form may be `Sync` where the true one is not.
    stays_on_its_thread: PhantomData<*const ()>,
}

impl<T: Borrows> Lent<T> {
    /// Lends state for as long as the reference lasts.
    pub fn of<'a>(state: &'a T::For<'_>) -> &'a Self {
        // SAFETY: lifetimes do not change a type's layout, and `Self` is transparent. `get` gives out only
        // lifetimes within `'a`, by a function that cannot tell which lifetime it is called with.
        unsafe { &*std::ptr::from_ref(state).cast::<Self>() }
    }

    /// The state.
    pub fn get(&self) -> &T::For<'_> {
        T::shorten(&self.state)
    }
}
