//! Finds chains of switched effects, and lets their outputs take turns in two resources.
//!
//! Each effect of a chain ends in `picture = either(on, output, picture)`. Any two outputs can be needed at once,
//! namely when the effects between them are off, so no fixed placement lets them share memory.

use super::links::{Link, Links, Uses};
use crate::graph::condition::Logic;
use crate::graph::pass::Declared;
use crate::graph::{Choices, Condition, PingPong, Resource};

/// The first two outputs of one shape, which the later ones take turns in.
struct Pair {
    first: usize,
    second: Option<usize>,
    scope: Condition,
    /// When the last output that is on lies in `first`.
    ends_in_first: Condition,
}

#[derive(Default)]
struct Chain {
    pairs: Vec<Pair>,
    /// The last pass that uses the latest link's handles, and the last that uses any earlier link's.
    latest_until: usize,
    earlier_until: usize,
    turns: Vec<(usize, PingPong)>,
    must_stay: bool,
}

/// Sets [`Resource::ping_pong`].
pub fn assign(
    resources: &mut [Resource],
    passes: &mut [Declared],
    (choices, found): (&Choices, &Links),
    logic: &mut Logic,
) {
    let Links { links, uses_of_resources: of_resources, uses_of_choices: of_choices, .. } = found;
    // By the choice that ends each so far.
    let mut chains: Vec<Option<Chain>> = Vec::new();
    for (index, link) in links.iter().enumerate() {
        let chain = link.map(|link| {
            let earlier = link.input.choice.map(|choice| choice as usize);
            let mut chain = earlier.and_then(|earlier| chains[earlier].take()).unwrap_or_default();
            if earlier.is_some_and(|earlier| of_choices[earlier].options != link.choices) {
                // Another choice reads the input too, and may do so at any time.
                chain.latest_until = usize::MAX;
            }
            let uses = [&of_resources[link.output], &of_choices[index]];
            chain.extend(link, choices.0[index].scope, uses, (resources, passes), logic);
            chain
        });
        chains.push(chain);
    }

    for (output, turn) in chains.into_iter().flatten().filter(|chain| !chain.must_stay).flat_map(|chain| chain.turns) {
        resources[output].ping_pong = Some(turn);
        turn.pair.into_iter().for_each(|index| resources[index].kept_when_off = true);
        let Declared { planned, starts_blank, .. } = &mut passes[of_resources[output].passes[0]];
        starts_blank.extend((0..planned.accesses.len()).filter(|&nth| planned.accesses[nth].resource == output));
    }
}

impl Chain {
    /// `uses` are those of the link's output and of its choice.
    fn extend(
        &mut self,
        Link { output, is_on, .. }: Link,
        scope: Condition,
        uses: [&Uses; 2],
        (resources, passes): (&[Resource], &[Declared]),
        logic: &mut Logic,
    ) {
        self.must_stay |= uses.iter().any(|uses| uses.must_stay);
        let first_pass = uses[0].passes.first().copied();
        if first_pass.is_some_and(|first| first <= self.earlier_until) {
            // An older output is still to be read, so nothing may take its place.
            (self.pairs, self.earlier_until, self.latest_until) = Default::default();
        }
        self.earlier_until = self.earlier_until.max(self.latest_until);
        self.latest_until = uses.iter().filter_map(|uses| uses.passes.last().copied()).max().unwrap_or(0);

        // Otherwise an output that nothing wrote would go unnoticed, and show an older one's contents.
        let runs = logic.and(scope, is_on);
        if self.must_stay || first_pass.is_none_or(|first| passes[first].planned.condition != runs) {
            return;
        }
        let is_alike = |pair: &&mut Pair| pair.scope == scope && resources[pair.first].shape == resources[output].shape;
        let Some(pair) = self.pairs.iter_mut().find(is_alike) else {
            return self.pairs.push(Pair { first: output, second: None, scope, ends_in_first: is_on });
        };
        let mut is_first = Condition::NEVER;
        if let Some(second) = pair.second {
            is_first = logic.without(Condition::ALWAYS, pair.ends_in_first);
            self.turns.push((output, PingPong { pair: [pair.first, second], is_first }));
        }
        pair.second.get_or_insert(output);
        pair.ends_in_first = logic.choose(is_on, is_first, pair.ends_in_first);
    }
}
