//! The grid of each image, and the blur that makes it.
//!
//! On the way down, each level is blurred along one axis only, x and y by turns, while it is shrunk from
//! the level before. Its other axis is blurred on the way up, in the pass that adds it to the sum.

use glam::{UVec2, Vec2};

use super::grid::{Area, Grid};
use super::widths::{
    FINE_LEVELS, FIRST_TEXEL, FIXED, GROWING, MAX_LEVELS, STRETCH_OCTAVES, fine_width_of, lags, level_count,
    variance_at, width_of,
};
use crate::bloom::{Border, Settings, Tuning};

/// The most levels that are tiles, as in `add_tiles.frag`. It bounds the taps that one fragment takes.
pub const MOST_TILES: usize = 6;
/// The texels on each side of a tile's frame, as in `tiles.glsl`.
const TILE_APRON: u32 = 2;
/// How far a blur of any width reads, in standard deviations.
const REACH: f32 = 3.15;
/// With an open border, each level keeps its light for this many deviations beyond the frame, because the
/// wider levels bring some of it back.
const OPEN_MARGIN: f32 = 2.5;
/// Along the axis that it has not blurred yet, a level holds this many deviations beyond the frame. Folding
/// light that sharp between its texels would change how much there is of a lamp at the edge.
const SHARP_MARGIN: f32 = 4.0;

/// The axis along which a level is blurred on the way down.
pub fn down_axis(level: usize) -> usize {
    level % 2
}

/// How a blur takes its taps, in the order of `blur.frag`'s constants.
#[derive(Clone, Copy, PartialEq)]
pub enum Kernel {
    /// Any width, from any grid.
    AnyWidth,
    /// Nine texels of its own grid, in five bilinear taps.
    FiveTaps,
    /// The same, for a software driver.
    QuadsShare,
    /// Up to eleven texels of its own grid, for a software driver.
    QuadsShareEleven,
    /// 1 3 3 1, for a grid of twice the texel size.
    Tent,
    /// The same as `AnyWidth`, but never further than once along its line.
    Tile,
}

/// What stays the same in every frame.
#[derive(Clone, Copy)]
pub struct ChainShape {
    /// The levels that have images and passes of their own.
    pub levels: usize,
    /// The wider levels after those, which share theirs.
    pub tiles: usize,
    is_open: bool,
    stretches: bool,
    /// Whether each level is shrunk in one pass and blurred in the next, which reads half as many texels.
    pub shrinks_apart: bool,
    /// A firefly limit changes the kernels that shrink the glow.
    pub tames_fireflies: bool,
    /// Whether the quarter spreads a spark as wide wherever it is. Streaks, which are no wider, would pulse without that.
    pub has_even_quarter: bool,
}

impl ChainShape {
    pub fn new(settings: &Settings, height: u32, tuning: Tuning) -> Self {
        let stretches = settings.stretch.is_some();
        let count = level_count(height, stretches);
        // Each further level costs passes, and saves three quarters of the tiles' taps. A software driver gains by that.
        let most_tiles = if tuning == Tuning::Software { MOST_TILES - 2 } else { MOST_TILES };
        let levels = count.saturating_sub(most_tiles).max(fewest_levels(stretches));
        Self {
            levels,
            tiles: count.saturating_sub(levels).max(1),
            is_open: settings.border == Border::Open,
            stretches,
            shrinks_apart: tuning == Tuning::Software && !stretches,
            tames_fireflies: settings.firefly_limit.is_some(),
            has_even_quarter: settings.firefly_limit.is_some() || settings.streaks > 0,
        }
    }

    /// Whether a level's images can be larger than a sixteenth of the frame along both axes.
    pub fn is_large(self, level: usize) -> bool {
        level < fewest_levels(self.stretches)
    }

    /// The size of an image for the largest view with any stretch, and for any smaller view if there may be one.
    pub fn room(self, largest: UVec2, may_shrink: bool, size_in: impl Fn(&Geometry) -> UVec2) -> UVec2 {
        // Grids change only at whole octaves of stretch.
        let most = if self.stretches { STRETCH_OCTAVES as i32 } else { 0 };
        // An odd height takes more rows than the even one above it.
        let views = [largest, if may_shrink { largest.with_y((largest.y - 1) | 1) } else { largest }];
        let geometries =
            (-most..=most).flat_map(|octave| views.map(|view| Geometry::new(self, view, 2f32.powi(octave), false)));
        let sizes = geometries.map(|geometry| size_in(&geometry));
        sizes.fold(UVec2::ONE, UVec2::max)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Level {
    /// Of the light that is blurred along one axis.
    pub grid: Grid,
    /// Of this level and all wider ones, added up.
    pub sum: Grid,
    /// The variance of the blur along each axis, in pixels.
    pub blur: Vec2,
}

impl Level {
    /// For a level that is shrunk in a pass of its own: the grid that it is shrunk to, and that pass's variance.
    pub fn shrunk(&self, level: usize) -> (Grid, Vec2) {
        (self.grid.grown(5 * UVec2::AXES[down_axis(level)]), 0.75 * (self.grid.texel / 2.0).powf(2.0))
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tiles {
    /// Of the image that they are all blurred from.
    pub source: Grid,
    pub sum: Grid,
    /// Along each axis, a tile's blur has a variance of `growing * 4^tile + fixed`, in the source's texels.
    pub growing: Vec2,
    pub fixed: Vec2,
    /// The size of all the tiles, side by side.
    pub size: UVec2,
}

#[derive(Default)]
pub struct Geometry {
    pub view: Area,
    /// The grid of the glow at a quarter of its size. Each fine level's own grid is also that of its glow.
    pub quarter: Grid,
    pub fine: [Level; FINE_LEVELS],
    pub levels: [Level; MAX_LEVELS],
    pub tiles: Tiles,
}

impl Geometry {
    /// The quarter is made `from_half` while the fine levels run.
    pub fn new(shape: ChainShape, size: UVec2, stretch: f32, from_half: bool) -> Self {
        let mut geometry = Self { view: Area::of(size), ..Self::default() };
        geometry.place_fine_levels(shape, lags(stretch));
        geometry.place_levels(shape, lags(stretch), from_half);
        geometry.place_quarter(shape);
        // The glow at half size has all that the quarter and both of its fine levels read.
        let read = geometry.quarter.split().grown(UVec2::ONE).joined(geometry.fine[0].grid);
        (geometry.fine[0].grid, geometry.fine[1].grid) = (read, read);
        geometry
    }

    /// The grid of a fine level's sum, or of the first level's.
    pub fn sum_of(&self, fine: Option<usize>) -> Grid {
        fine.map_or(self.levels[0], |fine| self.fine[fine]).sum
    }

    fn place_fine_levels(&mut self, shape: ChainShape, lags: Vec2) {
        // Each sum is read at the centres of the next finer one.
        let mut read = self.view;
        for (fine, level) in self.fine.iter_mut().enumerate().rev() {
            // The size of a texel, and the variance that shrinking the glow to it gives. The second level also
            // counts what enlarging it gives, which is a large part of so narrow a blur.
            let halved = if shape.tames_fireflies { 0.25 } else { 0.75 };
            let (texel, shrunk) = [(2.0, halved), (2.0, halved + 0.75), (1.0, 0.0)][fine];
            let sum = Grid::covering(read, Vec2::splat(texel));
            // The axis that does not lag is the wide one.
            let width = fine_width_of(fine) * (lags.max_element() - lags).exp2();
            *level =
                Level { grid: sum.grown(for_nine_texels(0) + for_nine_texels(1)), sum, blur: width * width - shrunk };
            read = sum.centres();
        }
    }

    fn place_levels(&mut self, shape: ChainShape, lags: Vec2, from_half: bool) {
        let octaves = |level: usize| (level as f32 - lags).max(Vec2::ZERO);
        let texel = |level: usize| FIRST_TEXEL * octaves(level).floor().exp2();
        // What the kernel that makes the quarter gives.
        let mut variance = Vec2::splat(match shape.has_even_quarter {
            _ if from_half && !shape.tames_fireflies => 3.75,
            true => 3.25,
            false => 2.25,
        });
        let (mut read, mut held) = (self.fine[0].sum.centres(), self.view);
        for (index, level) in self.levels[..shape.levels].iter_mut().enumerate() {
            let (down, up) = (down_axis(index), 1 - down_axis(index));
            variance[up] += halving_variance(texel(index.saturating_sub(1)), texel(index))[up];
            let blur = (octaves(index).map(variance_at) - variance).max(Vec2::ZERO);
            variance[down] += blur[down];

            let sum = Grid::covering(read, texel(index));
            let mut margin = Vec2::splat(if shape.is_open { OPEN_MARGIN } else { 0.0 });
            margin[up] = SHARP_MARGIN;
            held = self.view.grown(margin * width_of(index)).union(sum.grown(for_nine_texels(up)).centres());
            *level = Level { grid: Grid::covering(held, sum.texel), sum, blur };
            read = sum.centres();
        }

        let (last, texel) = (&mut self.levels[shape.levels - 1], texel(shape.levels));
        let source = Grid::covering(held, texel);
        // The blit between these two is exactly 2:1.
        last.grid = source.split();
        variance += halving_variance(last.grid.texel, texel);
        let tile_size = |tile: usize| (self.view.high / texel / (1 << tile) as f32).ceil().as_uvec2() + 2 * TILE_APRON;
        self.tiles = Tiles {
            source,
            sum: Grid::covering(read, texel),
            growing: GROWING * (2.0 * octaves(shape.levels)).exp2() / (texel * texel),
            // Adding the tiles up blurs them by a quarter of a texel squared more than adding levels would.
            fixed: (FIXED - variance) / (texel * texel) - 0.25,
            size: UVec2::new((0..shape.tiles).map(|tile| tile_size(tile).x).sum(), tile_size(0).y),
        };
    }

    /// The first level is as sharp along y as the glow, so the second may fold it only if that takes texels to
    /// texels. That fails at the bottom of a view of odd height. There it has all the rows that are read, and the
    /// border is applied pixel by pixel.
    fn place_quarter(&mut self, shape: ChainShape) {
        if !shape.is_open && self.view.high.y % 2.0 == 1.0 {
            let second = &self.levels[1];
            let (target, variance) = if shape.shrinks_apart { second.shrunk(1) } else { (second.grid, second.blur) };
            // A stretch can only narrow the blur, and the rows must do for every stretch.
            let deviation = if shape.stretches { width_of(1) } else { variance.y.sqrt() };
            let bottom = target.centres().high.y + REACH * deviation + FIRST_TEXEL;
            self.levels[0].grid = self.levels[0].grid.including(Area { low: Vec2::ZERO, high: Vec2::Y * bottom });
        }
        self.quarter = self.levels[0].grid.grown(for_nine_texels(0));
    }
}

/// The texels on each side that a blur of nine reads along an axis.
fn for_nine_texels(axis: usize) -> UVec2 {
    4 * UVec2::AXES[axis]
}

/// Tiles halve along both axes, so the levels before them must have taken up any stretch.
fn fewest_levels(stretches: bool) -> usize {
    if stretches { STRETCH_OCTAVES + 1 } else { 2 }
}

/// A tap halfway between two texels blurs by a quarter of a texel squared.
fn halving_variance(from: Vec2, to: Vec2) -> Vec2 {
    Vec2::select(to.cmpgt(from), from * from / 4.0, Vec2::ZERO)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_view_and_stretch_stays_within_the_images() {
        let sizes = |geometry: &Geometry| -> Vec<UVec2> {
            let levels = geometry.fine.iter().chain(&geometry.levels).flat_map(|level| [level.grid, level.sum]);
            let grids = levels.chain([geometry.quarter, geometry.tiles.source, geometry.tiles.sum]);
            grids.map(|grid| grid.count).chain([geometry.tiles.size]).collect()
        };
        for largest in [1, 2, 7, 64, 257, 1080, 4099, 32768].map(|height| UVec2::new(height * 16 / 9, height)) {
            for (nth, stretch) in
                [None, Some(0.125), Some(0.3), Some(1.01), Some(2.7), Some(8.0)].into_iter().enumerate()
            {
                let settings = Settings { stretch, border: Border::ALL[nth % 2], ..Settings::default() };
                let shape = ChainShape::new(&settings, largest.y, Tuning::Hardware);
                assert!(shape.tiles <= MOST_TILES && shape.levels + shape.tiles <= MAX_LEVELS);
                let images = 0..sizes(&Geometry::new(shape, largest, 1.0, false)).len();
                let rooms: Vec<_> = images.map(|image| shape.room(largest, true, |it| sizes(it)[image])).collect();
                for view in (1..=40).map(|step| (largest * step / 40).max(UVec2::ONE)) {
                    let used = sizes(&Geometry::new(shape, view, stretch.unwrap_or(1.0), view.x % 2 == 0));
                    assert!(used.iter().zip(&rooms).all(|(used, room)| used.cmple(*room).all()), "{view} {stretch:?}");
                }
            }
        }
    }
}
