//! Finds the effects among a graph's choices, and gives each choice a variable that keeps its diagram small.

use super::copies::{Highest, WINDOW};
use crate::graph::condition::{Logic, offset_above};
use crate::graph::pass::Declared;
use crate::graph::{Choices, Condition, Handle, Origin, PassKind, Resource, Use};

/// How passes and choices use a resource, or the handle of a choice.
#[derive(Clone, Default)]
pub struct Uses {
    pub passes: Vec<usize>,
    /// How many options of choices it is.
    pub options: usize,
    /// Whether a pass may rely on getting the same Vulkan object in every frame.
    pub must_stay: bool,
}

/// One effect: a choice, or several nested ones, between `input` and an output that is used only while it is chosen.
#[derive(Clone, Copy)]
pub struct Link {
    pub input: Handle,
    pub output: usize,
    /// When it stands for `output`: by the switches themselves, and by the variables that its choices ask.
    plainly_on: Condition,
    pub is_on: Condition,
    /// How many choices it has.
    pub choices: usize,
}

#[derive(Default)]
pub struct Links {
    /// By choice: that its switch holds.
    pub tests: Vec<Condition>,
    /// By choice: the effect whose outermost choice it is.
    pub links: Vec<Option<Link>>,
    pub uses_of_resources: Vec<Uses>,
    pub uses_of_choices: Vec<Uses>,
}

impl Links {
    /// Also makes each effect's passes ask the same variables as its choices, so that they are seen to agree.
    pub fn find(resources: &[Resource], passes: &mut [Declared], choices: &Choices, logic: &mut Logic) -> Self {
        if choices.0.is_empty() {
            return Self::default();
        }
        let [uses_of_resources, uses_of_choices] = uses(resources.len(), passes, choices);
        let mut found = Self { tests: tests(choices, logic), links: Vec::new(), uses_of_resources, uses_of_choices };
        for index in 0..choices.0.len() {
            let link = [0, 1].into_iter().find_map(|side| found.link(index, side, (resources, passes), choices, logic));
            found.links.push(link);
        }
        for (link, choice) in found.links.iter().zip(&choices.0).filter_map(|(link, choice)| Some(((*link)?, choice))) {
            let [plain, asked] = [link.plainly_on, link.is_on].map(|is_on| logic.and(choice.scope, is_on));
            let readers = link.input.choice.iter().flat_map(|&input| &found.uses_of_choices[input as usize].passes);
            for &pass in readers.chain(&found.uses_of_resources[link.output].passes) {
                let condition = &mut passes[pass].planned.condition;
                *condition = if *condition == plain { asked } else { *condition };
            }
        }
        found
    }

    /// The link that a choice ends, if the option on this side is its output. It absorbs one that is nested there.
    fn link(
        &mut self,
        index: usize,
        side: usize,
        (resources, passes): (&[Resource], &[Declared]),
        choices: &Choices,
        logic: &mut Logic,
    ) -> Option<Link> {
        let (switch, options) = (choices.0[index].switch, choices.0[index].options);
        let (output, input) = (options[side], options[1 - side]);
        let holds = [logic.switch_is(switch.index() as u32, !switch.is_inverted), self.tests[index]];
        let [plainly_on, is_on] =
            holds.map(|holds| logic.choose(holds, Condition::of(side == 0), Condition::of(side == 1)));
        let inner = output.choice.map(|inner| inner as usize);
        let link = match inner {
            None => Link { input, output: output.index, plainly_on, is_on, choices: 1 },
            Some(inner) => {
                let Uses { passes, options, .. } = &self.uses_of_choices[inner];
                let link = self.links[inner].filter(|it| it.input == input && passes.is_empty() && *options == 1)?;
                let (plainly_on, is_on) = (logic.and(link.plainly_on, plainly_on), logic.and(link.is_on, is_on));
                Link { plainly_on, is_on, choices: link.choices + 1, ..link }
            }
        };
        let uses = &self.uses_of_resources[link.output];
        let is_own = resources[link.output].origin == Origin::Transient && uses.options == 1;
        let mut runs_only_if_on =
            |&pass: &usize| logic.without(passes[pass].planned.condition, link.plainly_on) == Condition::NEVER;
        if !(is_own && choices.narrowing(output).is_whole() && uses.passes.iter().all(&mut runs_only_if_on)) {
            return None;
        }
        inner.into_iter().for_each(|inner| self.links[inner] = None);
        Some(link)
    }
}

/// Among a few switches, a choice asks its own. Among more, it asks the lowest copy that is not below its options' top.
fn tests(choices: &Choices, logic: &mut Logic) -> Vec<Condition> {
    let (mut tests, mut asked) = (Vec::new(), Vec::<Highest>::new());
    for choice in &choices.0 {
        let mut test = logic.switch_is(choice.switch.index() as u32, !choice.switch.is_inverted);
        let mut highest = Highest::default();
        let of_options = choice.options.iter().filter_map(|option| Some(asked[option.choice? as usize]));
        of_options.flat_map(Highest::iter).for_each(|variable| highest.insert(variable));
        if highest.iter().filter(|&variable| variable != logic.top(test)).count() >= WINDOW {
            let above = offset_above(highest.top());
            let same_round = above - offset_above(0);
            test = logic.shift(test, if logic.top(test) + same_round >= highest.top() { same_round } else { above });
        }
        highest.insert(logic.top(test));
        tests.push(test);
        asked.push(highest);
    }
    tests
}

/// By resource, and by choice.
fn uses(resources: usize, passes: &[Declared], choices: &Choices) -> [Vec<Uses>; 2] {
    let mut uses = [resources, choices.0.len()].map(|count| vec![Uses::default(); count]);
    fn of(uses: &mut [Vec<Uses>; 2], index: usize, choice: Option<u32>) -> &mut Uses {
        &mut uses[usize::from(choice.is_some())][choice.map_or(index, |choice| choice as usize)]
    }
    for option in choices.0.iter().flat_map(|choice| choice.options) {
        of(&mut uses, option.index, option.choice).options += 1;
    }
    for (index, Declared { planned, choices, .. }) in passes.iter().enumerate() {
        let mut choices = choices.iter().peekable();
        for (nth, access) in planned.accesses.iter().enumerate() {
            let choice = choices.next_if(|(chosen, _)| *chosen == nth).and_then(|(_, handle)| handle.choice);
            let is_unbound = access.usage.descriptor(true).is_some() && access.binding.is_none();
            let is_resolved = planned.attachments.iter().any(|it| it.resolve.is_some() && it.access == nth);
            let uses = of(&mut uses, access.resource, choice);
            uses.passes.push(index);
            uses.must_stay |= is_unbound
                || is_resolved
                || planned.kind == PassKind::Raw
                || matches!(access.usage, Use::Other(_) | Use::Resolve);
        }
    }
    uses
}
