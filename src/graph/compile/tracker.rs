//! The synchronization state of one mip and layer, and the narrowest barrier to its next access.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::graph::{Party, Reason, State};

/// A barrier, but for what it covers and who needs it.
pub struct Transition {
    pub before: State,
    pub after: State,
    pub flushes_alias: bool,
    pub reason: Reason,
    pub waits_for: Party,
}

#[derive(Clone)]
pub struct Tracker {
    /// The layout, and the last write. After a layout change that is the stages that it was chained to.
    write: State,
    writer: Party,
    /// The stages that have read since.
    readers: S,
    last_reader: Party,
    /// The scopes to which the last write is visible. There is seldom a second, so the first takes no allocation.
    visible: (State, Vec<State>),
    /// Set until the first write, if the memory was another resource's: whether that left writes behind.
    alias_wrote: Option<bool>,
}

impl Tracker {
    /// After an access outside the frame.
    pub fn entering(entry: State) -> Self {
        let mut tracker = Self::written(entry, Party::Entry);
        if entry.writes().is_empty() {
            tracker.readers = entry.stages;
            tracker.show_to(entry);
        }
        tracker
    }

    /// Without contents, in memory where `pending` is still under way.
    pub fn discarded(pending: State, party: Party, alias_wrote: Option<bool>) -> Self {
        Self { alias_wrote, ..Self::written(State { layout: L::UNDEFINED, ..pending }, party) }
    }

    fn written(state: State, writer: Party) -> Self {
        let write = State { access: state.writes(), ..state };
        Self {
            write,
            writer,
            readers: S::NONE,
            last_reader: writer,
            visible: (State::UNDEFINED, Vec::new()),
            alias_wrote: None,
        }
    }

    fn show_to(&mut self, scope: State) {
        match &mut self.visible {
            (first, _) if first.stages.is_empty() => *first = with_members(scope),
            (_, others) => others.push(with_members(scope)),
        }
    }

    /// As the next frame finds it.
    pub fn a_frame_later(&self) -> Self {
        Self { writer: a_frame_ago(self.writer), last_reader: a_frame_ago(self.last_reader), ..self.clone() }
    }

    /// As the next frame finds it, if that needs none of its contents.
    pub fn discarded_a_frame_later(&self) -> Self {
        let (pending, party) = self.pending();
        Self::discarded(pending, a_frame_ago(party), None)
    }

    /// What a write or a layout change must wait for. Readers are chained to the write before them.
    pub fn pending(&self) -> (State, Party) {
        if self.readers.is_empty() {
            (self.write, self.writer)
        } else {
            (State::new(self.write.layout, self.readers, A::NONE), self.last_reader)
        }
    }

    pub fn write(&mut self, after: State, keeps_contents: bool, party: Party) -> Option<Transition> {
        let ((mut before, waits_for), alias_wrote) = (self.pending(), self.alias_wrote);
        *self = Self::written(after, party);
        let changes_layout = before.layout != after.layout;
        if changes_layout && !keeps_contents {
            before.layout = L::UNDEFINED;
        }
        let reason = match () {
            _ if alias_wrote.is_some() => Reason::MemoryReuse,
            _ if !before.access.is_empty() => Reason::WriteAfterWrite,
            _ if changes_layout && (before.stages.is_empty() || waits_for == Party::Entry) => Reason::LayoutChange,
            _ => Reason::WriteAfterRead,
        };
        let flushes_alias = alias_wrote == Some(true);
        (changes_layout || !before.stages.is_empty()).then_some(Transition {
            before,
            after,
            flushes_alias,
            reason,
            waits_for,
        })
    }

    pub fn read(&mut self, state: State, party: Party) -> Option<Transition> {
        let (before, after, waits_for) = if state.layout == self.write.layout {
            let sees = |seen: &&State| seen.access.contains(state.access);
            let seen = [&self.visible.0]
                .into_iter()
                .chain(&self.visible.1)
                .filter(sees)
                .fold(S::NONE, |stages, seen| stages | seen.stages);
            (self.write, State { stages: state.stages & !seen, ..state }, self.writer)
        } else {
            let (before, waits_for) = self.pending();
            *self = Self::written(state, party);
            (before, state, waits_for)
        };
        self.readers |= state.stages;
        self.last_reader = party;
        let changes_layout = before.layout != after.layout;
        if !changes_layout && (before.stages.is_empty() || after.stages.is_empty()) {
            return None;
        }
        // Only some of a state's stages may be able to perform its accesses, unless a pass does just one.
        let after = if party != Party::Exit && state.access.as_raw().is_power_of_two() { after } else { state };
        self.show_to(after);
        let reason =
            if changes_layout && before.access.is_empty() { Reason::LayoutChange } else { Reason::ReadAfterWrite };
        Some(Transition { before, after, flushes_alias: false, reason, waits_for })
    }

    /// Leaves the frame in `exit`, after which the caller waits for `exit`'s stages alone.
    pub fn leave(&mut self, exit: State) -> Option<Transition> {
        if !exit.writes().is_empty() {
            return self.write(exit, true, Party::Exit);
        }
        let (unchained, last_reader) = (self.readers & !with_members(exit).stages, self.last_reader);
        let transition = self.read(exit, Party::Exit);
        if unchained.is_empty() || exit.stages.is_empty() {
            return transition;
        }
        let reads = State::new(exit.layout, unchained, A::NONE);
        Some(match transition {
            Some(transition) => Transition { before: transition.before.join(reads), after: exit, ..transition },
            None => {
                let (after, reason) = (State { access: A::NONE, ..exit }, Reason::Handover);
                Transition { before: reads, after, flushes_alias: false, reason, waits_for: last_reader }
            }
        })
    }
}

fn a_frame_ago(party: Party) -> Party {
    match party {
        Party::Access { pass, access, .. } => Party::Access { pass, access, earlier_frame: true },
        _ => party,
    }
}

/// Adds the narrow flags that the broad ones stand for.
fn with_members(mut state: State) -> State {
    let vertex_input = S::VERTEX_ATTRIBUTE_INPUT | S::INDEX_INPUT;
    let shaders = S::VERTEX_SHADER | S::PRE_RASTERIZATION_SHADERS | S::FRAGMENT_SHADER;
    let output = S::EARLY_FRAGMENT_TESTS | S::LATE_FRAGMENT_TESTS | S::COLOR_ATTACHMENT_OUTPUT;
    for (broad, members) in [
        (S::ALL_COMMANDS, S::ALL_GRAPHICS | S::ALL_TRANSFER | S::COMPUTE_SHADER),
        (S::ALL_GRAPHICS, S::DRAW_INDIRECT | S::VERTEX_INPUT | shaders | output),
        (S::ALL_TRANSFER, S::COPY | S::BLIT | S::CLEAR | S::RESOLVE),
        (S::VERTEX_INPUT, vertex_input),
        (S::PRE_RASTERIZATION_SHADERS, S::VERTEX_SHADER),
    ] {
        if state.stages.contains(broad) {
            state.stages |= members;
        }
    }
    if state.access.contains(A::MEMORY_READ) {
        state.access = !A::NONE;
    } else if state.access.contains(A::SHADER_READ) {
        state.access |= A::SHADER_SAMPLED_READ | A::SHADER_STORAGE_READ;
    }
    state
}
