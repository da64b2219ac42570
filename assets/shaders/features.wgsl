// The switches that each pipeline is compiled with, so that a draw pays only for what it needs.
// `PipelineKey::constants` in `src/render/pipelines.rs` sets them.

// Water may cover the ground.
override WET: bool = true;
// The tile has a water map: it lies on drained land, or near a placed lake or river.
override DRAINED: bool = true;
// The tile is near enough to show fine detail.
override NEAR: bool = true;
// The tile has a road map.
override PAVED: bool = true;
// The tile is painted or flat shaded, or is drawn with the editor's overlays or in the unlit view.
override MARKED: bool = true;
// The mesh is that of a cave or an arch, or of the ground around one.
override CARVED: bool = false;
// The mesh is that of a cliff.
override CLIFF: bool = false;
// The ground has more than four height bands.
override MANY_BANDS: bool = true;
// The forest has leaf litter.
override LITTERED: bool = true;
// The artist's own materials lie on the tile, or a mask tints it.
override LAYERED: bool = false;
// A pixel has several samples, so alpha becomes coverage and cut-out edges are smooth. Such a picture also has
// occlusion and shine, and is drawn as linear light for `finish.wgsl`.
override MULTISAMPLED: bool = false;
// The taps in each lookup of a shadow map: 1 or 4.
override SHADOW_TAPS: i32 = 4;
// The steps by which a ray that water reflects looks for land. With none, water reflects only the sky.
override REFLECTION_STEPS: i32 = 12;
