//! A finished graph in two parts: what its plan depends on, and what its passes carry along.

use ash::vk;

use super::condition::Logic;
use super::pass::Declared;
use super::switch::Switching;
use super::{
    Choices, ClearValue, Graph, GraphError, Import, Options, Origin, PassShaders, Plan, PlannedPass, ReadShaders,
    Resource, Use,
};

/// All that a plan depends on, apart from the device.
pub(crate) struct Declaration {
    pub options: Options,
    pub choices: Choices,
    pub(super) extent: vk::Extent2D,
    pub(super) resources: Vec<Resource>,
    pub(super) passes: Vec<Declared>,
    pub(super) switches: Vec<String>,
    pub(super) preparations: Vec<String>,
    pub(super) logic: Logic,
}

pub(crate) struct Payload<B> {
    /// The number in the graph's handles.
    pub graph: u64,
    /// In the order in which the passes were declared.
    pub bodies: Vec<B>,
    pub preparations: Vec<B>,
    /// What stands behind each acceleration structure, with the index of its resource.
    pub structures: Vec<(usize, B)>,
    read_shaders: Option<ReadShaders<B>>,
    /// Those of the colour attachments. They decide nothing in a plan, and a sky's may change in every frame.
    pub clear_colors: Vec<ClearValue>,
}

impl<B> Payload<B> {
    /// By pass, or empty if no pass has any.
    pub(super) fn shaders(&mut self) -> Vec<PassShaders> {
        self.read_shaders.map(|read| self.bodies.iter_mut().map(read).collect()).unwrap_or_default()
    }
}

impl<B> Graph<B> {
    /// Fails with the first mistake that was made in declaring.
    pub(crate) fn split(self, options: Options) -> Result<(Declaration, Payload<B>), GraphError> {
        let Self {
            id,
            extent,
            resources,
            mut passes,
            bodies,
            preparations,
            structures,
            read_shaders,
            switching,
            first_error,
            ..
        } = self;
        let Switching { names: switches, logic, choices, .. } = switching;
        let (names, preparations) = preparations.into_iter().unzip();
        let mut clear_colors = Vec::new();
        for Declared { planned: PlannedPass { attachments, accesses, .. }, .. } in &mut passes {
            for attachment in attachments.iter_mut().filter(|it| accesses[it.access].usage == Use::Color) {
                attachment.clear_color = Some(clear_colors.len() as u32);
                clear_colors.push(std::mem::replace(&mut attachment.clear, ClearValue::ZERO));
            }
        }
        let declaration =
            Declaration { options, choices, extent, resources, passes, switches, preparations: names, logic };
        first_error.map_or(
            Ok((declaration, Payload { graph: id, bodies, preparations, structures, read_shaders, clear_colors })),
            Err,
        )
    }
}

impl Plan {
    /// Takes [`Payload::clear_colors`].
    pub(crate) fn set_clear_colors(&mut self, colors: &[ClearValue]) {
        for attachment in self.passes.iter_mut().flat_map(|pass| &mut pass.attachments) {
            attachment.clear = attachment.clear_color.map_or(attachment.clear, |nth| colors[nth as usize]);
        }
    }
}

impl Declaration {
    /// Whether the two are the same, but for the states in which imports enter and leave.
    pub fn has_structure_of(&self, other: &Self) -> bool {
        let is_alike = |(a, b): (&Resource, &Resource)| match (a.origin, b.origin) {
            (Origin::Imported(old), Origin::Imported(new)) if old != new => {
                // What has contents, and what needs them, decides the load and store ops.
                let needs = |it: Import| (a.fitted(it.entry).layout == vk::ImageLayout::UNDEFINED, it.exit.is_none());
                needs(old) == needs(new) && *a == Resource { origin: a.origin, ..b.clone() }
            }
            _ => a == b,
        };
        (self.options, self.extent, self.resources.len()) == (other.options, other.extent, other.resources.len())
            && (&self.switches, &self.preparations) == (&other.switches, &other.preparations)
            && (&self.passes, &self.choices, &self.logic) == (&other.passes, &other.choices, &other.logic)
            && self.resources.iter().zip(&other.resources).all(is_alike)
    }

    /// The states that a resource was declared with, if it is an import.
    pub fn import(&self, resource: usize) -> Option<Import> {
        self.resources[resource].origin.import()
    }

    /// Each import's index and states.
    pub fn imports(&self) -> impl Iterator<Item = (usize, Import)> {
        (0..self.resources.len()).filter_map(|index| Some((index, self.import(index)?)))
    }
}
