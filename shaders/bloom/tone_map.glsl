// Tone mappers, from linear Rec. 709 scene light to linear Rec. 709 display light.

const uint TONE_MAP_NONE = 0u;
const uint TONE_MAP_ACES = 1u;
const uint TONE_MAP_AGX = 2u;
const uint TONE_MAP_NEUTRAL = 3u;

float peak_of(vec3 color) {
    return max(color.r, max(color.g, color.b));
}

// Stephen Hill's fit of the reference rendering and sRGB output transforms. The gain makes up for
// their darkness, so that middle grey lands near that of the others.
vec3 aces(vec3 color) {
    const mat3 to_working = mat3(0.59719, 0.07600, 0.02840, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777);
    const mat3 to_display = mat3(1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602);
    vec3 x = to_working * (color / 0.6);
    return to_display * ((x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.4329510) + 0.238081));
}

// Troy Sobotka's AgX, with Benjamin Wrensch's polynomial for its curve.
vec3 agx(vec3 color) {
    const mat3 inset = mat3(0.8424791, 0.0423282, 0.0423757, 0.0784336, 0.8784686, 0.0784336, 0.0792237, 0.0791661, 0.8791430);
    const mat3 outset = mat3(1.1968790, -0.0528969, -0.0529716, -0.0980209, 1.1519031, -0.0980435, -0.0990297, -0.0989612, 1.1510737);
    const float darkest = -12.47393, brightest = 4.026069;
    vec3 x = clamp((log2(max(inset * color, 1e-10)) - darkest) / (brightest - darkest), 0.0, 1.0);
    vec3 curve = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return pow(max(outset * curve, 1e-10), vec3(2.2));
}

// Khronos PBR Neutral.
vec3 neutral(vec3 color) {
    const float reflectance = 0.04, knee = 0.8 - reflectance, desaturation = 0.15;
    float toe = min(min(color.r, min(color.g, color.b)), 2.0 * reflectance);
    color -= toe - toe * toe / (4.0 * reflectance);
    float peak = max(peak_of(color), knee);
    float compressed = 1.0 - (1.0 - knee) * (1.0 - knee) / (peak + 1.0 - 2.0 * knee);
    return mix(vec3(compressed), color * (compressed / peak), 1.0 / (desaturation * (peak - compressed) + 1.0));
}

const float SHOULDER_KNEE = 0.7, SHOULDER_ROOM = 1.0 - SHOULDER_KNEE, SHOULDER_WHITENING = 0.15;

// Light up to the knee passes unchanged. Above it the brightest channel eases towards 1 with no kink,
// and the more light that takes away, the more white is mixed in.
vec3 eased_to_white(vec3 color) {
    float peak = peak_of(color);
    if (peak <= SHOULDER_KNEE) return color;
    float eased = 1.0 - SHOULDER_ROOM * SHOULDER_ROOM / (peak - SHOULDER_KNEE + SHOULDER_ROOM);
    return eased * mix(vec3(1.0), color / peak, 1.0 / (SHOULDER_WHITENING * (peak - eased) + 1.0));
}

// Björn Ottosson's Oklab, in which colours of one hue lie in one direction from grey. It is a sum of the cube roots
// of what the eye's three kinds of cone receive.
vec3 cone_roots(vec3 color) {
    const mat3 to_cones = mat3(0.4122215, 0.2119035, 0.0883025, 0.5363325, 0.6806995, 0.2817188, 0.0514460, 0.1073970, 0.6299787);
    return pow(max(to_cones * color, 1e-10), vec3(1.0 / 3.0));
}

// Gives `color` the hue that `original` has to the eye, and keeps its chroma and its brightest channel.
vec3 with_hue_of(vec3 original, vec3 color) {
    const vec3 to_lightness = vec3(0.2104543, 0.7936178, -0.0040721);
    const mat3x2 to_chroma = mat3x2(1.9779985, 0.0259040, -2.4285922, 0.7827718, 0.4505937, -0.8086758);
    const mat3 from_cones = mat3(4.0767417, -1.2684380, -0.0041961, -3.3077116, 2.6097574, -0.7034186, 0.2309699, -0.3413194, 1.7076147);
    vec3 wanted = cone_roots(original), found = cone_roots(color);
    float share = min(length(to_chroma * found) / max(length(to_chroma * wanted), 1e-6), 2.0);
    vec3 roots = dot(to_lightness, found) + (wanted - dot(to_lightness, wanted)) * share;
    vec3 turned = from_cones * (roots * roots * roots);
    return turned * (peak_of(color) / peak_of(turned));
}

// To the eye, mixing in white turns orange to pink and blue to violet. That is turned back.
vec3 shoulder(vec3 color) {
    float peak = peak_of(color);
    if (peak <= SHOULDER_KNEE) return color;
    vec3 eased = eased_to_white(color);
    return with_hue_of(color * (peak_of(eased) / peak), eased);
}

vec3 tone_mapped(uint mapper, vec3 color) {
    if (mapper == TONE_MAP_ACES) color = aces(color);
    else if (mapper == TONE_MAP_AGX) color = agx(color);
    else if (mapper == TONE_MAP_NEUTRAL) color = neutral(color);
    else if (mapper != TONE_MAP_NONE) color = shoulder(color);
    return clamp(color, 0.0, 1.0);
}

// For HDR displays: linear up to 1, or half the headroom if that is less, then easing towards the
// headroom with the hue kept.
vec3 rolled_off(vec3 color, float headroom) {
    float knee = min(1.0, 0.5 * headroom);
    float peak = max(peak_of(color), knee);
    float over = peak - knee, room = headroom - knee;
    return color * ((knee + over * room / (over + room)) / peak);
}

// For HDR displays too: a tone mapper whose white moves from 1 towards the headroom as the light gets brighter.
// So light up to 0.5 is as on an ordinary display, and so is all light if there is no headroom.
vec3 let_out(uint mapper, vec3 color, float headroom) {
    float over = max(peak_of(color) - 0.5, 0.0), eased = over * (over / (over + 1.0));
    float white = 1.0 + (headroom - 1.0) * eased / (eased + headroom);
    return white * tone_mapped(mapper, color / white);
}
