//! The settings that version 0.1.0 printed into its fingerprints. This list is a record, and takes no new setting.

/// For each group of settings: its path, a colon, and its fields in the order that they were printed.
pub const RELEASED_FIELDS: &str = "
world:
    version seed terrain caves blocks surface sea forest scatter props sun sky wind view views brushwork
world.terrain:
    layers warp curve drainage rivers erosion terraces landforms paths regions
world.terrain.layers:
    name enabled solo kind blend feature_size height offset octaves roughness rotation stretch seed mask image
world.terrain.layers.mask:
    by above fade region_size coverage softness seed invert region
world.terrain.layers.image:
    file x z width low high soft_edge terrain_rgb south_first columns member aspect rotation surroundings detail reading
    tiles
world.terrain.layers.image.reading:
    values format band no_data voids
world.terrain.layers.image.tiles:
    file member first step scale offset
world.terrain.warp:
    amount size
world.terrain.curve:
    from to
world.terrain.drainage:
    enabled keep_shape depth steepness size rock_variety sediment scree glacial
world.terrain.rivers:
    streams width meanders lakes
world.terrain.erosion:
    strength scale detail rounding valley_height valley_depth valley_flatness
world.terrain.terraces:
    strength step sharpness unevenness
world.terrain.landforms:
    name enabled kind x z width stretch rotation height seed irregularity ruggedness before_erosion follows_ground level
    bare image
world.terrain.landforms.image:
    file x z width low high soft_edge terrain_rgb south_first columns member aspect rotation surroundings detail reading
    tiles
world.terrain.landforms.image.reading:
    values format band no_data voids
world.terrain.landforms.image.tiles:
    file member first step scale offset
world.terrain.paths:
    name enabled kind width grade bank_slope colour height dip seed before_erosion points
world.terrain.regions:
    name softness biome biome_lift discs
world.caves:
    enabled amount width depth mouth_slope roughness seed region
world.blocks:
    enabled size
world.surface:
    bands raggedness variation soil scree sand rock snow flat_shading
world.surface.bands:
    colour above softness
world.surface.soil:
    amount colour
world.surface.scree:
    amount colour
world.surface.sand:
    reach colour
world.surface.rock:
    slope colour strata_colour strata bed_thickness
world.surface.snow:
    enabled line max_slope colour
world.sea:
    enabled level deep_colour shallow_colour clarity waves
world.forest:
    enabled cell_size density coverage stand_size undergrowth litter min_height tree_line tree_line_fade max_slope
    season species
world.forest.species:
    name seed habitat tree model
world.forest.species.habitat:
    share undergrowth min_height max_height max_slope min_moisture max_moisture min_size max_size cool_tint warm_tint
    region
world.forest.species.tree:
    scale trunk levels crown leaves bark
world.forest.species.tree.trunk:
    trunks height nodes branches first_fork fork_angle ring_sides trunk_length twig_length trunk_width twig_width
    fork_taper flare lean sag growth twist
world.forest.species.tree.levels:
    count start length shorten angle top_angle whorl flatten segments thickness sag growth twist leafy
world.forest.species.tree.crown:
    shape radius depth
world.forest.species.tree.leaves:
    shape count density size width segments angle droop face_camera colour autumn_colour evergreen
world.forest.species.tree.bark:
    pattern colour
world.forest.species.model:
    file scale z_up
world.scatter:
    name enabled kind place amount size moss colour seed region model
world.scatter.model:
    file scale z_up
world.props:
    name enabled kind variant x z rotation size lift model
world.props.model:
    file scale z_up
world.sun:
    time heading noon_height exposure warmth lamp
world.sky:
    haze clouds cloud_shadows cloud_seed mist mist_height
world.wind:
    strength direction
world.view:
    name camera look_at
world.views:
    name camera look_at
world.brushwork:
    visible strokes
world.brushwork.strokes:
    tool radius strength softness level material dabs before_erosion species
";
