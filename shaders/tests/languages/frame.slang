// The frame of paint.comp, draw.vert and draw.frag, in Slang. The compiler chooses the sets and the bindings.

struct Material {
    float4 tint;
    float glow;
    Texture2D albedo;
    Texture2D pattern;
    SamplerState nearest;
};

RWStructuredBuffer<float4> outCorners;
[format("rgba8")] WTexture2D<float4> outPattern;
StructuredBuffer<float4> corners;
ParameterBlock<Material> material;

[shader("compute")]
[numthreads(4, 4, 1)]
void computeMain(uint2 id : SV_DispatchThreadID) {
    outPattern.Store(id, float4(float2(id) * float2(10.0, 20.0), 30.0, 0.0) / 255.0);
    if (all(id < 2)) outCorners[2 * id.y + id.x] = float4(float2(id) * float2(1.5, 2.0) - 1.0, 0.0, 1.0);
}

struct Varyings {
    float4 position : SV_Position;
    float2 uv : TEXCOORD;
};

[shader("vertex")]
Varyings vertexMain(uint vertex : SV_VertexID) {
    let position = corners[vertex];
    return { position, position.xy * 0.5 + 0.5 };
}

[shader("fragment")]
float4 fragmentMain(Varyings input) : SV_Target {
    let albedo = material.albedo.Sample(material.nearest, input.uv);
    return albedo * material.tint + material.pattern.Sample(material.nearest, input.uv) * material.glow;
}
