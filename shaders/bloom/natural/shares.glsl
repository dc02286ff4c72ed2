// With per-emitter radius, each pass takes a share of the light that depends on the light's mean radius.

// The shares for nine radii from 1/4 to 4, half an octave apart.
struct Shares {
    vec4 narrow;
    vec4 wide;
    float widest;
};

Shares shares_from(float shares[9]) {
    return Shares(vec4(shares[0], shares[1], shares[2], shares[3]), vec4(shares[4], shares[5], shares[6], shares[7]), shares[8]);
}

// A sum of tents interpolates between the nine with no indexing by a varying value.
vec4 share_of(vec4 light, Shares shares) {
    float place = clamp(4.0 + 12.0 * light.a / max(light.r + light.g + light.b, 1e-30), 0.0, 8.0);
    float narrow = dot(shares.narrow, max(1.0 - abs(place - vec4(0.0, 1.0, 2.0, 3.0)), 0.0));
    float wide = dot(shares.wide, max(1.0 - abs(place - vec4(4.0, 5.0, 6.0, 7.0)), 0.0));
    return light * (narrow + wide + shares.widest * max(place - 7.0, 0.0));
}
