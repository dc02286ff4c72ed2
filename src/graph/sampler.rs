//! How an image is sampled.

use ash::vk::{self, FormatFeatureFlags as Features};

/// How a sampled image is filtered, and what lies beyond its edges.
///
/// ```
/// # use glowgraph::{graph::Sampler, vk};
/// const SHADOW: Sampler = Sampler::LINEAR.compare(vk::CompareOp::LESS_OR_EQUAL);
/// const GROUND: Sampler = Sampler::new(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT).anisotropy(16);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The filter. It also serves for minifying and between mips, unless those are set apart.
    pub filter: vk::Filter,
    /// The address mode. It serves all axes, unless the others are set apart.
    pub address: vk::SamplerAddressMode,
    min_filter: EnumByte,
    mip_filter: EnumByte,
    address_v: EnumByte,
    address_w: EnumByte,
    compare: EnumByte,
    reduction: EnumByte,
    border: EnumByte,
    anisotropy: u8,
    /// The bits of the bias, the lowest and the highest level of detail.
    lod: [u32; 3],
}

/// An optional value of a Vulkan enum in one byte. Every access of a plan has room for a sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct EnumByte(i8);

impl EnumByte {
    const UNSET: Self = Self(-1);

    /// A number that does not fit is none that glowgraph takes, and stays so.
    const fn of(number: i32) -> Self {
        Self(if number < 0 || number > i8::MAX as i32 { i8::MAX } else { number as i8 })
    }

    fn get<T>(self, from_raw: fn(i32) -> T) -> Option<T> {
        (self != Self::UNSET).then(|| from_raw(self.0.into()))
    }
}

impl Sampler {
    /// Bilinear, clamped to the edge.
    pub const LINEAR: Self = Self::new(vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    /// Unfiltered, clamped to the edge. Also the one for `texelFetch`.
    pub const NEAREST: Self = Self::new(vk::Filter::NEAREST, vk::SamplerAddressMode::CLAMP_TO_EDGE);

    /// Any filter and address mode.
    pub const fn new(filter: vk::Filter, address: vk::SamplerAddressMode) -> Self {
        let [min_filter, mip_filter, address_v, address_w, compare, reduction, border] = [EnumByte::UNSET; 7];
        let (anisotropy, lod) = (1, [0, 0, vk::LOD_CLAMP_NONE.to_bits()]);
        Self {
            filter,
            address,
            min_filter,
            mip_filter,
            address_v,
            address_w,
            compare,
            reduction,
            border,
            anisotropy,
            lod,
        }
    }

    /// With another filter for minifying.
    pub const fn min_filter(self, filter: vk::Filter) -> Self {
        Self { min_filter: EnumByte::of(filter.as_raw()), ..self }
    }

    /// With another filter between mips.
    pub const fn mip_filter(self, mode: vk::SamplerMipmapMode) -> Self {
        Self { mip_filter: EnumByte::of(mode.as_raw()), ..self }
    }

    /// With other address modes for the second and the third axis.
    pub const fn address_vw(self, v: vk::SamplerAddressMode, w: vk::SamplerAddressMode) -> Self {
        Self { address_v: EnumByte::of(v.as_raw()), address_w: EnumByte::of(w.as_raw()), ..self }
    }

    /// With this colour beyond every edge.
    pub const fn border(self, color: vk::BorderColor) -> Self {
        let (address, [address_v, address_w]) = (vk::SamplerAddressMode::CLAMP_TO_BORDER, [EnumByte::UNSET; 2]);
        Self { address, address_v, address_w, border: EnumByte::of(color.as_raw()), ..self }
    }

    /// Compares a reference with each depth before filtering, for a shadow sampler.
    pub const fn compare(self, op: vk::CompareOp) -> Self {
        Self { compare: EnumByte::of(op.as_raw()), ..self }
    }

    /// Takes the `MIN` or the `MAX` of the texels that the filter would average. The device needs the
    /// feature `samplerFilterMinmax`.
    pub const fn reduction(self, mode: vk::SamplerReductionMode) -> Self {
        Self { reduction: EnumByte::of(mode.as_raw()), ..self }
    }

    /// Filters anisotropically, with up to this many taps. A device that has fewer, or none, uses what it has.
    pub const fn anisotropy(self, taps: u8) -> Self {
        Self { anisotropy: taps, ..self }
    }

    /// Adds to the level of detail.
    pub const fn lod_bias(self, bias: f32) -> Self {
        Self { lod: [bias.to_bits(), self.lod[1], self.lod[2]], ..self }
    }

    /// Clamps the level of detail.
    pub const fn lod_range(self, lowest: f32, highest: f32) -> Self {
        Self { lod: [self.lod[0], lowest.to_bits(), highest.to_bits()], ..self }
    }

    /// All of it but the reduction mode, as Vulkan takes it.
    pub(crate) fn info(self) -> vk::SamplerCreateInfo<'static> {
        let linear = self.filter == vk::Filter::LINEAR;
        let between = if linear { vk::SamplerMipmapMode::LINEAR } else { vk::SamplerMipmapMode::NEAREST };
        let address = |axis: EnumByte| axis.get(vk::SamplerAddressMode::from_raw).unwrap_or(self.address);
        let ([bias, lowest, highest], compare) = (self.lod.map(f32::from_bits), self.comparison());
        vk::SamplerCreateInfo::default()
            .mag_filter(self.filter)
            .min_filter(self.min_filter.get(vk::Filter::from_raw).unwrap_or(self.filter))
            .mipmap_mode(self.mip_filter.get(vk::SamplerMipmapMode::from_raw).unwrap_or(between))
            .address_mode_u(self.address)
            .address_mode_v(address(self.address_v))
            .address_mode_w(address(self.address_w))
            .border_color(self.border.get(vk::BorderColor::from_raw).unwrap_or_default())
            .compare_enable(compare.is_some())
            .compare_op(compare.unwrap_or_default())
            .anisotropy_enable(self.anisotropy > 1)
            .max_anisotropy(self.anisotropy.into())
            .mip_lod_bias(bias)
            .min_lod(lowest)
            .max_lod(highest)
    }

    pub(crate) fn comparison(self) -> Option<vk::CompareOp> {
        self.compare.get(vk::CompareOp::from_raw)
    }

    /// `None` if it averages.
    pub(crate) fn min_or_max(self) -> Option<vk::SamplerReductionMode> {
        let mode = self.reduction.get(vk::SamplerReductionMode::from_raw);
        mode.filter(|&mode| mode != vk::SamplerReductionMode::WEIGHTED_AVERAGE)
    }

    pub(super) fn is_linear(self) -> bool {
        let info = self.info();
        [info.mag_filter, info.min_filter].contains(&vk::Filter::LINEAR)
            || info.mipmap_mode == vk::SamplerMipmapMode::LINEAR
    }

    /// What a format must be able to do. Any depth format that can be sampled can be compared, with any filter.
    pub(crate) fn format_needs(self) -> Features {
        match self.min_or_max() {
            Some(_) => Features::SAMPLED_IMAGE | Features::SAMPLED_IMAGE_FILTER_MINMAX,
            None if self.comparison().is_none() && self.is_linear() => {
                Features::SAMPLED_IMAGE | Features::SAMPLED_IMAGE_FILTER_LINEAR
            }
            None => Features::SAMPLED_IMAGE,
        }
    }

    /// The value that Vulkan does not allow, if it has one. Vulkan's enums hold any number, and a driver trusts them.
    pub(crate) fn flaw(self) -> Option<String> {
        let info = self.info();
        let modes = vk::SamplerAddressMode::REPEAT..=vk::SamplerAddressMode::MIRROR_CLAMP_TO_EDGE;
        let choices = [
            ("a minifying filter", self.min_filter, vk::Filter::LINEAR.as_raw()),
            ("a mip filter", self.mip_filter, vk::SamplerMipmapMode::LINEAR.as_raw()),
            ("an address mode", self.address_v, modes.end().as_raw()),
            ("an address mode", self.address_w, modes.end().as_raw()),
            ("a comparison", self.compare, vk::CompareOp::ALWAYS.as_raw()),
            ("a reduction mode", self.reduction, vk::SamplerReductionMode::MAX.as_raw()),
            ("a border colour", self.border, vk::BorderColor::INT_OPAQUE_WHITE.as_raw()),
        ];
        Some(if ![vk::Filter::NEAREST, vk::Filter::LINEAR].contains(&self.filter) {
            format!("{:?}", self.filter)
        } else if !modes.contains(&self.address) {
            format!("{:?}", self.address)
        } else if let Some((what, ..)) = choices.iter().find(|(_, choice, last)| i32::from(choice.0) > *last) {
            format!("{what} that is not one of core Vulkan's")
        } else if self.comparison().is_some() && self.min_or_max().is_some() {
            "a sampler that both compares and takes a minimum or maximum".into()
        } else if !info.mip_lod_bias.is_finite() {
            format!("a level-of-detail bias of {}", info.mip_lod_bias)
        } else if (info.min_lod..=info.max_lod).is_empty() {
            format!("levels of detail from {} to {}", info.min_lod, info.max_lod)
        } else {
            return None;
        })
    }
}
