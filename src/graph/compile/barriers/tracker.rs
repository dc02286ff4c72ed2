//! The synchronization state of one subresource, and the narrowest barrier to its next access.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::graph::{Access, Barrier, Condition, Party, Reason, State, Subresources, Use};

/// A barrier, but for what it covers, who needs it and when.
pub struct Transition {
    before: State,
    after: State,
    flushes_alias: bool,
    reason: Reason,
    waits_for: Party,
    may_be_needless: bool,
}

impl Transition {
    pub fn barrier(self, resource: usize, (mip, layer): (u32, u32), needed_by: Party, condition: Condition) -> Barrier {
        let Self { before, after, flushes_alias, reason, waits_for, may_be_needless } = self;
        let (resource, range) = (Some(resource), Subresources::one(mip, layer));
        Barrier {
            resource,
            range,
            before,
            after,
            flushes_alias,
            reason,
            waits_for,
            needed_by,
            condition,
            may_be_needless,
        }
    }
}

#[derive(Clone)]
pub struct Tracker {
    /// The layout, and the last write. After a layout change that is the stages that it was chained to.
    write: State,
    writer: Party,
    /// The stages that have read since.
    readers: S,
    last_reader: Party,
    /// Whether it stands for several states, in one of which nothing has read the last write.
    may_be_unread: bool,
    /// The scopes to which the last write is visible. There is seldom a second, so the first takes no allocation.
    visible: (State, Vec<State>),
    /// Set until the first write, if the memory was another resource's: whether that left writes behind.
    alias_wrote: Option<bool>,
    /// Whether it stands for states that this frame's switches could have told apart.
    is_guess: bool,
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

    /// Without contents, in memory that other resources use too, and where `pending` is still under way.
    pub fn reusing(pending: State, party: Party, alias_wrote: bool, is_guess: bool) -> Self {
        Self {
            alias_wrote: Some(alias_wrote),
            is_guess,
            ..Self::written(State { layout: L::UNDEFINED, ..pending }, party)
        }
    }

    fn written(state: State, writer: Party) -> Self {
        let write = State { access: state.writes(), ..state };
        Self {
            write,
            writer,
            readers: S::NONE,
            last_reader: writer,
            may_be_unread: false,
            visible: (State::UNDEFINED, Vec::new()),
            alias_wrote: None,
            is_guess: false,
        }
    }

    fn show_to(&mut self, scope: State) {
        match &mut self.visible {
            (first, _) if first.stages.is_empty() => *first = with_members(scope),
            (_, others) => others.push(with_members(scope)),
        }
    }

    fn scopes(&self) -> impl Iterator<Item = State> + Clone {
        [self.visible.0].into_iter().chain(self.visible.1.iter().copied()).filter(|scope| !scope.stages.is_empty())
    }

    /// The stages in which these accesses see the last write.
    fn seen_by(&self, access: A) -> S {
        self.scopes().filter(|scope| scope.access.contains(access)).fold(S::NONE, |all, scope| all | scope.stages)
    }

    pub fn layout(&self) -> L {
        self.write.layout
    }

    pub fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// Whether no pass has used it.
    pub fn is_untouched(&self) -> bool {
        (self.writer, self.last_reader) == (Party::Entry, Party::Entry)
    }

    /// Whether all that can follow from the two is the same.
    pub fn is_like(&self, other: &Self) -> bool {
        let essence = |it: &Self| (it.write, it.readers, it.may_be_unread);
        let covers = |a: &Self, b: &Self| b.scopes().all(|scope| a.seen_by(scope.access).contains(scope.stages));
        essence(self) == essence(other) && self.can_stand_for(other) && covers(self, other) && covers(other, self)
    }

    /// Takes what only serves messages from one that it replaces.
    pub fn note_parties_of(&mut self, other: &Self) {
        (self.writer, self.last_reader) =
            (later(self.writer, other.writer), later(self.last_reader, other.last_reader));
        self.is_guess |= other.is_guess;
    }

    /// Whether one barrier can be right for both. An import that no pass has used needs none to leave as it came.
    pub fn can_stand_for(&self, other: &Self) -> bool {
        let essence = |it: &Self| (it.layout(), it.alias_wrote, it.is_untouched());
        essence(self) == essence(other)
    }

    /// Gives up telling the two apart.
    pub fn stand_for(&mut self, other: &Self) {
        self.widen_to(other);
        self.is_guess = true;
    }

    /// Whether nothing has happened to it that anything would have to wait for.
    fn is_idle(&self) -> bool {
        self.write.stages.is_empty() && self.readers.is_empty()
    }

    /// Makes it stand for `other` as well: any barrier that follows from it is then right for both.
    /// If their layouts differ, that holds only for a write that needs no contents.
    pub fn widen_to(&mut self, other: &Self) {
        match (self.is_idle(), other.is_idle()) {
            (_, true) => return,
            (true, false) => return self.clone_from(other),
            (false, false) => {}
        }
        let sees = |tracker: &Self, scope: State| {
            tracker.write.stages.is_empty() || tracker.seen_by(scope.access).contains(scope.stages)
        };
        let mut shared: Vec<_> = self.scopes().chain(other.scopes()).collect();
        shared.retain(|&scope| sees(self, scope) && sees(other, scope));
        self.visible = (State::UNDEFINED, Vec::new());
        for scope in shared {
            if !self.seen_by(scope.access).contains(scope.stages) {
                self.show_to(scope);
            }
        }
        self.may_be_unread |= other.may_be_unread || self.readers.is_empty() || other.readers.is_empty();
        (self.write, self.readers) = (self.write.join(other.write), self.readers | other.readers);
        self.may_be_unread &= !self.readers.is_empty();
        self.note_parties_of(other);
    }

    /// As the next frame finds it.
    pub fn a_frame_later(&self) -> Self {
        Self {
            writer: a_frame_ago(self.writer),
            last_reader: a_frame_ago(self.last_reader),
            is_guess: false,
            ..self.clone()
        }
    }

    /// As the next frame finds it, if that needs none of its contents.
    pub fn discarded_a_frame_later(&self) -> Self {
        let (pending, party) = self.pending();
        Self::written(State { layout: L::UNDEFINED, ..pending }, a_frame_ago(party))
    }

    /// What a write or a layout change must wait for. Readers are chained to the write before them.
    pub fn pending(&self) -> (State, Party) {
        if self.readers.is_empty() {
            (self.write, self.writer)
        } else if self.may_be_unread {
            (State { stages: self.write.stages | self.readers, ..self.write }, self.writer)
        } else {
            (State::new(self.write.layout, self.readers, A::NONE), self.last_reader)
        }
    }

    #[inline]
    pub fn perform(&mut self, party: Party, access: &Access) -> Option<Transition> {
        if access.usage.writes() {
            self.write(access.state, access.keeps_contents, party)
        } else {
            self.read(access.state, !matches!(access.usage, Use::Other(_)), party)
        }
    }

    fn write(&mut self, after: State, keeps_contents: bool, party: Party) -> Option<Transition> {
        let ((mut before, waits_for), alias_wrote, may_be_needless) = (self.pending(), self.alias_wrote, self.is_guess);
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
            may_be_needless,
        })
    }

    /// `is_uniform`: whether each of the state's stages can perform its accesses, so that a barrier may name some alone.
    pub fn read(&mut self, state: State, is_uniform: bool, party: Party) -> Option<Transition> {
        let (flushes_alias, may_be_needless) = (self.alias_wrote == Some(true), self.is_guess);
        let (before, after, waits_for) = if state.layout == self.write.layout {
            (self.write, State { stages: state.stages & !self.seen_by(state.access), ..state }, self.writer)
        } else {
            let (before, waits_for) = self.pending();
            *self = Self::written(state, party);
            (before, state, waits_for)
        };
        self.readers |= state.stages;
        (self.last_reader, self.may_be_unread) = (party, false);
        let changes_layout = before.layout != after.layout;
        if !changes_layout && (before.stages.is_empty() || after.stages.is_empty()) {
            return None;
        }
        let after = if is_uniform { after } else { state };
        self.show_to(after);
        let reason =
            if changes_layout && before.access.is_empty() { Reason::LayoutChange } else { Reason::ReadAfterWrite };
        Some(Transition { before, after, flushes_alias, reason, waits_for, may_be_needless })
    }

    /// Leaves the frame in `exit`, after which the caller waits for `exit`'s stages alone.
    pub fn leave(&mut self, exit: State) -> Option<Transition> {
        if !exit.writes().is_empty() {
            return self.write(exit, true, Party::Exit);
        }
        let (unchained, last_reader) = (self.readers & !with_members(exit).stages, self.last_reader);
        let transition = self.read(exit, false, Party::Exit);
        if unchained.is_empty() || exit.stages.is_empty() {
            return transition;
        }
        let reads = State::new(exit.layout, unchained, A::NONE);
        Some(match transition {
            Some(transition) => Transition { before: transition.before.join(reads), after: exit, ..transition },
            None => {
                let (after, reason) = (State { access: A::NONE, ..exit }, Reason::Handover);
                Transition {
                    before: reads,
                    after,
                    flushes_alias: false,
                    reason,
                    waits_for: last_reader,
                    may_be_needless: self.is_guess,
                }
            }
        })
    }
}

pub fn later(a: Party, b: Party) -> Party {
    let moment = |party| match party {
        Party::Access { pass, access, earlier_frame } => Some((!earlier_frame, pass, access)),
        _ => None,
    };
    if moment(b) > moment(a) { b } else { a }
}

pub fn a_frame_ago(party: Party) -> Party {
    match party {
        Party::Access { pass, access, .. } => Party::Access { pass, access, earlier_frame: true },
        _ => party,
    }
}

/// Adds the narrow flags that the broad ones stand for.
fn with_members(mut state: State) -> State {
    let vertex_input = S::VERTEX_ATTRIBUTE_INPUT | S::INDEX_INPUT;
    let shaders = S::PRE_RASTERIZATION_SHADERS | S::FRAGMENT_SHADER;
    let output = S::EARLY_FRAGMENT_TESTS | S::LATE_FRAGMENT_TESTS | S::COLOR_ATTACHMENT_OUTPUT;
    for (broad, members) in [
        (S::ALL_COMMANDS, S::ALL_GRAPHICS | S::ALL_TRANSFER | S::COMPUTE_SHADER | S::RAY_TRACING_SHADER_KHR),
        (S::ALL_GRAPHICS, S::DRAW_INDIRECT | S::VERTEX_INPUT | shaders | output),
        (S::ALL_TRANSFER, S::COPY | S::BLIT | S::CLEAR | S::RESOLVE),
        (S::VERTEX_INPUT, vertex_input),
        (S::PRE_RASTERIZATION_SHADERS, State::BEFORE_RASTERIZATION),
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
