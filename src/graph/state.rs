//! Synchronization states, and what an import says about itself.

use ash::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

/// A layout with the stages and accesses that use a resource in it. Buffers ignore the layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// The image layout.
    pub layout: L,
    /// The pipeline stages. None means that a fence or semaphore does the waiting.
    pub stages: S,
    /// The memory accesses.
    pub access: A,
}

impl State {
    /// No contents, and nothing to wait for.
    pub const UNDEFINED: Self = Self::settled(L::UNDEFINED);
    /// Read and written as a colour attachment.
    pub const COLOR_ATTACHMENT: Self = Self::new(
        L::COLOR_ATTACHMENT_OPTIMAL,
        S::COLOR_ATTACHMENT_OUTPUT,
        A::from_raw(A::COLOR_ATTACHMENT_READ.as_raw() | A::COLOR_ATTACHMENT_WRITE.as_raw()),
    );
    /// Sampled by a fragment shader.
    pub const SAMPLED: Self = Self::new(L::SHADER_READ_ONLY_OPTIMAL, S::FRAGMENT_SHADER, A::SHADER_SAMPLED_READ);
    /// Read by a copy or a blit.
    pub const TRANSFER_SOURCE: Self = Self::new(L::TRANSFER_SRC_OPTIMAL, S::ALL_TRANSFER, A::TRANSFER_READ);
    /// Written by a copy, a blit or a clear.
    pub const TRANSFER_TARGET: Self = Self::new(L::TRANSFER_DST_OPTIMAL, S::ALL_TRANSFER, A::TRANSFER_WRITE);
    /// A swapchain image whose acquire semaphore is waited for at `COLOR_ATTACHMENT_OUTPUT`.
    pub const ACQUIRED: Self = Self::new(L::UNDEFINED, S::COLOR_ATTACHMENT_OUTPUT, A::NONE);
    /// A swapchain image for a present that waits on a semaphore signalled at `ALL_COMMANDS`.
    pub const PRESENT: Self = Self::settled(L::PRESENT_SRC_KHR);

    /// The shader stages that `PRE_RASTERIZATION_SHADERS` stands for.
    pub(crate) const BEFORE_RASTERIZATION: S = S::from_raw(
        S::VERTEX_SHADER.as_raw()
            | S::TESSELLATION_CONTROL_SHADER.as_raw()
            | S::TESSELLATION_EVALUATION_SHADER.as_raw()
            | S::GEOMETRY_SHADER.as_raw()
            | S::TASK_SHADER_EXT.as_raw()
            | S::MESH_SHADER_EXT.as_raw(),
    );
    pub(super) const ATTACHMENT_ACCESSES: A = A::from_raw(
        Self::COLOR_ATTACHMENT.access.as_raw()
            | A::DEPTH_STENCIL_ATTACHMENT_READ.as_raw()
            | A::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw(),
    );

    /// An image's state.
    pub const fn new(layout: L, stages: S, access: A) -> Self {
        Self { layout, stages, access }
    }

    /// A buffer's state, or one side of a global barrier.
    pub const fn memory(stages: S, access: A) -> Self {
        Self::new(L::UNDEFINED, stages, access)
    }

    /// In a layout, with nothing to wait for.
    pub const fn settled(layout: L) -> Self {
        Self::new(layout, S::NONE, A::NONE)
    }

    /// In a layout, and read or written by anything at all.
    pub const fn any_access(layout: L) -> Self {
        Self::new(layout, S::ALL_COMMANDS, A::from_raw(A::MEMORY_READ.as_raw() | A::MEMORY_WRITE.as_raw()))
    }

    /// Every stage, with only the accesses that the layout allows. Each further one would cost a driver a cache flush.
    pub(crate) fn any_use_of(layout: L) -> Self {
        let sampled = A::SHADER_READ | A::INPUT_ATTACHMENT_READ;
        let access = match layout {
            L::SHADER_READ_ONLY_OPTIMAL => sampled,
            L::DEPTH_STENCIL_READ_ONLY_OPTIMAL => sampled | A::DEPTH_STENCIL_ATTACHMENT_READ,
            L::COLOR_ATTACHMENT_OPTIMAL => A::COLOR_ATTACHMENT_READ | A::COLOR_ATTACHMENT_WRITE,
            L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL => A::DEPTH_STENCIL_ATTACHMENT_READ | A::DEPTH_STENCIL_ATTACHMENT_WRITE,
            L::TRANSFER_SRC_OPTIMAL => A::TRANSFER_READ,
            L::TRANSFER_DST_OPTIMAL => A::TRANSFER_WRITE,
            _ => return Self::any_access(layout),
        };
        Self::new(layout, S::ALL_COMMANDS, access)
    }

    /// The accesses that write.
    pub(crate) fn writes(self) -> A {
        self.access
            & (A::SHADER_WRITE
                | A::SHADER_STORAGE_WRITE
                | A::COLOR_ATTACHMENT_WRITE
                | A::DEPTH_STENCIL_ATTACHMENT_WRITE
                | A::TRANSFER_WRITE
                | A::HOST_WRITE
                | A::MEMORY_WRITE
                | A::TRANSFORM_FEEDBACK_WRITE_EXT
                | A::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT
                | A::ACCELERATION_STRUCTURE_WRITE_KHR
                | A::MICROMAP_WRITE_EXT
                | A::COMMAND_PREPROCESS_WRITE_NV
                | A::OPTICAL_FLOW_WRITE_NV
                | A::VIDEO_DECODE_WRITE_KHR
                | A::VIDEO_ENCODE_WRITE_KHR)
    }

    /// The usage flag that an image needs in order to be in its layout.
    pub(crate) fn layout_usage(self) -> vk::ImageUsageFlags {
        use vk::ImageUsageFlags as U;
        match self.layout {
            L::COLOR_ATTACHMENT_OPTIMAL => U::COLOR_ATTACHMENT,
            L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL | L::DEPTH_STENCIL_READ_ONLY_OPTIMAL => U::DEPTH_STENCIL_ATTACHMENT,
            L::SHADER_READ_ONLY_OPTIMAL => U::SAMPLED,
            L::TRANSFER_SRC_OPTIMAL => U::TRANSFER_SRC,
            L::TRANSFER_DST_OPTIMAL => U::TRANSFER_DST,
            _ => U::empty(),
        }
    }

    /// The usage flags that its layout and accesses call for in an image.
    pub(super) fn image_usage(self) -> vk::ImageUsageFlags {
        use vk::ImageUsageFlags as U;
        let implied = [
            (A::SHADER_READ, if self.layout == L::GENERAL { U::STORAGE } else { U::SAMPLED }),
            (A::SHADER_SAMPLED_READ, U::SAMPLED),
            (A::SHADER_WRITE | A::SHADER_STORAGE_READ | A::SHADER_STORAGE_WRITE, U::STORAGE),
            (A::COLOR_ATTACHMENT_READ | A::COLOR_ATTACHMENT_WRITE, U::COLOR_ATTACHMENT),
            (A::DEPTH_STENCIL_ATTACHMENT_READ | A::DEPTH_STENCIL_ATTACHMENT_WRITE, U::DEPTH_STENCIL_ATTACHMENT),
            (A::INPUT_ATTACHMENT_READ, U::INPUT_ATTACHMENT),
            (A::FRAGMENT_SHADING_RATE_ATTACHMENT_READ_KHR, U::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR),
            (A::TRANSFER_READ, U::TRANSFER_SRC),
            (A::TRANSFER_WRITE, U::TRANSFER_DST),
        ];
        self.implying(implied, self.layout_usage())
    }

    /// The usage flags that its accesses call for in a buffer.
    pub(super) fn buffer_usage(self) -> vk::BufferUsageFlags {
        use vk::BufferUsageFlags as U;
        let implied = [
            (A::SHADER_READ | A::SHADER_WRITE | A::SHADER_STORAGE_READ | A::SHADER_STORAGE_WRITE, U::STORAGE_BUFFER),
            (A::SHADER_SAMPLED_READ, U::UNIFORM_TEXEL_BUFFER),
            (A::UNIFORM_READ, U::UNIFORM_BUFFER),
            (A::VERTEX_ATTRIBUTE_READ, U::VERTEX_BUFFER),
            (A::INDEX_READ, U::INDEX_BUFFER),
            (A::INDIRECT_COMMAND_READ, U::INDIRECT_BUFFER),
            (A::SHADER_BINDING_TABLE_READ_KHR, U::SHADER_BINDING_TABLE_KHR | U::SHADER_DEVICE_ADDRESS),
            (A::TRANSFER_READ, U::TRANSFER_SRC),
            (A::TRANSFER_WRITE, U::TRANSFER_DST),
        ];
        self.implying(implied, U::empty())
    }

    /// The further usage flags that it may call for in a buffer, in sets that each need one feature.
    pub(super) fn extension_usages(self) -> impl Iterator<Item = vk::BufferUsageFlags> {
        use vk::BufferUsageFlags as U;
        let (structure, address) = (A::ACCELERATION_STRUCTURE_WRITE_KHR, U::SHADER_DEVICE_ADDRESS);
        let counter = A::TRANSFORM_FEEDBACK_COUNTER_READ_EXT | A::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT;
        let by_access = [
            (A::CONDITIONAL_RENDERING_READ_EXT, U::CONDITIONAL_RENDERING_EXT),
            (A::TRANSFORM_FEEDBACK_WRITE_EXT, U::TRANSFORM_FEEDBACK_BUFFER_EXT),
            (counter, U::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT),
            (A::ACCELERATION_STRUCTURE_READ_KHR | structure, U::ACCELERATION_STRUCTURE_STORAGE_KHR | address),
            (A::MICROMAP_READ_EXT | A::MICROMAP_WRITE_EXT, U::MICROMAP_STORAGE_EXT),
            // A build writes its scratch memory with the same access as its result.
            (structure | A::MICROMAP_WRITE_EXT, U::STORAGE_BUFFER | address),
        ];
        // A build reads its inputs with the access of a shader, so only the stage tells them apart.
        let by_stage = [
            (S::ACCELERATION_STRUCTURE_BUILD_KHR, U::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR | address),
            (S::MICROMAP_BUILD_EXT, U::MICROMAP_BUILD_INPUT_READ_ONLY_EXT | address),
        ];
        let inputs = by_stage.into_iter().filter(move |&(stage, _)| self.stages.contains(stage));
        let rows = by_access.into_iter().chain(inputs.map(|(_, usage)| (A::SHADER_READ, usage)));
        rows.filter(move |&(access, _)| self.access.intersects(access)).map(|(_, usage)| usage)
    }

    fn implying<U: std::ops::BitOr<Output = U>>(self, table: impl IntoIterator<Item = (A, U)>, start: U) -> U {
        let named = table.into_iter().filter(|(access, _)| self.access.intersects(*access));
        named.fold(start, |all, (_, usage)| all | usage)
    }

    /// Both scopes together, in this one's layout.
    pub(crate) fn join(self, other: Self) -> Self {
        Self::new(self.layout, self.stages | other.stages, self.access | other.access)
    }
}

/// The states in which a resource from outside enters and leaves each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Import {
    /// Its layout and last access before the frame. An image in `UNDEFINED` has no contents.
    pub entry: State,
    /// What comes after the frame, with no further barrier. `None`: its contents are not needed,
    /// and it stays as its last pass left it.
    pub exit: Option<State>,
}

impl Import {
    /// A freshly acquired swapchain image that will be presented.
    pub const SWAPCHAIN: Self = Self::new(State::ACQUIRED, State::PRESENT);

    /// Enters in one state and leaves in another.
    pub const fn new(entry: State, exit: State) -> Self {
        Self { entry, exit: Some(exit) }
    }

    /// Enters and leaves in the same state.
    pub const fn kept_in(state: State) -> Self {
        Self::new(state, state)
    }

    /// Enters in a state, and nothing needs its contents afterwards.
    pub const fn consumed(entry: State) -> Self {
        Self { entry, exit: None }
    }
}
