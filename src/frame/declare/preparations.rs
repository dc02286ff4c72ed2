//! Adding the steps that run on the host in each frame.

use std::sync::{Mutex, PoisonError};

use super::body::{Body, FrameGraph};
use crate::frame::prepare::{Preparation, Prepare, Prepared, Routine};
use crate::graph::Switch;

impl<W> FrameGraph<W> {
    /// Adds a step that runs on the host in each frame, before any pass is recorded. It can fill upload
    /// buffers and set switches, and passes can read what it returns.
    ///
    /// Such steps run in the order in which they were added. They are never culled, and no switch turns them off.
    pub fn prepare<T: Send + Sync + 'static>(
        &mut self,
        name: impl Into<String>,
        step: impl FnMut(&mut Prepare<'_>, &W) -> T + Send + 'static,
    ) -> Prepared<T> {
        // Only the frame's one recording ever takes the lock. It is there so that the step need not be `Sync`.
        let step = Mutex::new(step);
        let routine: Routine<W> = Box::new(move |prepare, world, value| {
            let result = step.lock().unwrap_or_else(PoisonError::into_inner)(prepare, world);
            if let Some(value) = value.downcast_mut() {
                *value = Some(result);
            }
        });
        let preparation = Some(Box::new(Preparation { routine, value: Box::new(None::<T>) }));
        let (graph, index) = self.add_preparation(name.into(), Body { preparation, ..Body::default() });
        Prepared::new(graph, index)
    }

    /// Adds a [switch](Self::switch), and the preparation that sets it from the caller's state in each frame.
    pub fn switch_if(&mut self, name: impl Into<String>, is_on: impl Fn(&W) -> bool + Send + 'static) -> Switch {
        let name = name.into();
        let switch = self.switch(name.clone());
        self.prepare(name, move |prepare, world| prepare.set(switch, is_on(world)));
        switch
    }
}
