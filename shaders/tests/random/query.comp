#version 460
#include "query.glsl"
#include "look.glsl"
