//! Checks the shaders for the backends and the graphics cards that no test here can run on.

use super::{
    frame::FrameUniform,
    pipelines::{BlockFeatures, GroundFeatures, PipelineKey, source},
};
use crate::streaming::quality::Quality;
use naga::{
    Block, Expression, Function, Module, SampleLevel, ShaderStage, Statement,
    back::{hlsl, msl, pipeline_constants::process_overrides, spv},
    valid::{Capabilities, ModuleInfo, ValidationFlags, Validator},
};
use rayon::prelude::*;
use std::collections::BTreeSet;

fn parse(text: &str) -> (Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module).unwrap();
    (module, info)
}

fn pipeline_keys() -> Vec<PipelineKey> {
    use PipelineKey::*;
    let ground = |bits: u32| {
        let [wet, drained, near, marked, many_bands, layered] = std::array::from_fn(|bit| bits >> bit & 1 == 1);
        // These two switch only a few lines each, so they are tried together with the bands.
        let [paved, littered] = [many_bands; 2];
        let features = GroundFeatures { wet, drained, near, marked, many_bands, paved, littered, layered };
        [Ground(features), Caves(features), Cliffs(features)]
    };
    let blocks =
        (0..4).map(|bits| Blocks(BlockFeatures { wet: bits & 1 == 1, marked: bits & 2 == 2, layered: bits == 3 }));
    let others = [
        Streams { layered: false },
        Streams { layered: true },
        Grass { layered: false },
        Grass { layered: true },
        Falls,
        Spray,
        CliffShadow,
        Tree,
        TreeShadow,
        Impostor,
        ImpostorShadow,
        LoneImpostor,
        OpenSea,
        Sky,
        Lines,
        Shapes,
        Floor,
        Volumes,
        Present,
        Geometry,
    ];
    (0..1 << 6).flat_map(ground).chain(blocks).chain(others).chain([GroundShadow, CaveShadow, BlockShadow]).collect()
}

/// Translates one entry point for each backend. Shader model 5.1 is the oldest that wgpu asks for, and MSL 2.1 is that
/// of macOS 10.14.
fn translate(module: &Module, info: &ModuleInfo, stage: ShaderStage, name: &str) {
    let entry_point = Some((stage, name.to_owned()));
    let mut text = String::new();
    let options = hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..Default::default() };
    let chosen = hlsl::PipelineOptions { entry_point: entry_point.clone() };
    let written = hlsl::Writer::new(&mut text, &options, &chosen).write(module, info, None).unwrap();
    assert!(text.contains(written.entry_point_names[0].as_ref().unwrap()));

    let options = msl::Options { lang_version: (2, 1), ..Default::default() };
    let chosen = msl::PipelineOptions { entry_point, ..Default::default() };
    let (text, written) = msl::write_string(module, info, &options, &chosen).unwrap();
    assert!(text.contains(written.entry_point_names[0].as_ref().unwrap()));

    let chosen = spv::PipelineOptions { shader_stage: stage, entry_point: name.into() };
    let words = spv::write_vec(module, info, &spv::Options::default(), Some(&chosen)).unwrap();
    assert_eq!(words[0], 0x0723_0203, "SPIR-V's magic number");
}

#[test]
fn every_variant_translates_to_hlsl_msl_and_spir_v() {
    let (module, info) = parse(&source());
    let used: BTreeSet<_> =
        pipeline_keys().into_iter().flat_map(|pipeline| <[_; 2]>::from(pipeline.entry_points())).collect();
    assert_eq!(used, module.entry_points.iter().map(|entry| entry.name.as_str()).collect(), "a pipeline is not listed");

    for samples in BTreeSet::from(Quality::ALL.map(|quality| quality.budget().samples)) {
        pipeline_keys().into_par_iter().for_each(|pipeline| {
            let constants = pipeline.constants(samples).into_iter().map(|(name, value)| (name.into(), value)).collect();
            let (vertex, fragment) = pipeline.entry_points();
            for (stage, name) in [(ShaderStage::Vertex, vertex), (ShaderStage::Fragment, fragment)] {
                let (module, info) = process_overrides(&module, &info, Some((stage, name)), &constants).unwrap();
                translate(&module, &info, stage, name);
            }
        });
    }
}

#[test]
fn the_frame_uniform_has_the_same_layout_in_rust_and_in_the_shaders() {
    let (module, _) = parse(&source());
    let (_, frame) = module.types.iter().find(|(_, found)| found.name.as_deref() == Some("Frame")).unwrap();
    let naga::TypeInner::Struct { members, span } = &frame.inner else { panic!("`Frame` should be a struct") };
    assert_eq!(*span as usize, size_of::<FrameUniform>());
    let offset = |name| members.iter().find(|member| member.name.as_deref() == Some(name)).unwrap().offset as usize;
    assert_eq!(offset("to_shadow"), std::mem::offset_of!(FrameUniform, to_shadow));
    assert_eq!(offset("grass_range"), std::mem::offset_of!(FrameUniform, grass_range));
}

/// Follows a function's statements in order, into the functions that it calls.
struct Walk<'a> {
    module: &'a Module,
    may_have_discarded: bool,
    found_late_derivative: bool,
}

impl Walk<'_> {
    fn block(&mut self, function: &Function, block: &Block) {
        let needs_derivatives = |handle| {
            matches!(
                function.expressions[handle],
                Expression::Derivative { .. }
                    | Expression::ImageSample { level: SampleLevel::Auto | SampleLevel::Bias(_), .. }
            )
        };
        for statement in block {
            match statement {
                Statement::Kill => self.may_have_discarded = true,
                Statement::Emit(range) => {
                    self.found_late_derivative |= self.may_have_discarded && range.clone().any(needs_derivatives);
                }
                Statement::Block(inner) => self.block(function, inner),
                Statement::If { accept, reject, .. } => {
                    [accept, reject].into_iter().for_each(|arm| self.block(function, arm))
                }
                Statement::Switch { cases, .. } => cases.iter().for_each(|case| self.block(function, &case.body)),
                // A loop is walked twice, since a discard in one round comes before the next round.
                Statement::Loop { body, continuing, .. } => {
                    [body, continuing, body, continuing].into_iter().for_each(|part| self.block(function, part));
                }
                Statement::Call { function, .. } => {
                    let called = &self.module.functions[*function];
                    self.block(called, &called.body);
                }
                _ => {}
            }
        }
    }
}

/// The entry points that may take a derivative after a discard, which some graphics cards leave undefined.
fn with_derivatives_after_discard(text: &str) -> Vec<String> {
    let (module, _) = parse(text);
    let is_guilty = |entry: &&naga::EntryPoint| {
        let mut walk = Walk { module: &module, may_have_discarded: false, found_late_derivative: false };
        walk.block(&entry.function, &entry.function.body);
        walk.found_late_derivative
    };
    module.entry_points.iter().filter(is_guilty).map(|entry| entry.name.clone()).collect()
}

#[test]
fn no_derivative_is_taken_after_a_discard() {
    let example = "
        @fragment fn guilty(in: TreeVertex) -> @location(0) vec4f {
            if in.uv.x < 0.0 { discard; }
            return textureSample(tree_normals, repeating, in.uv.xy, 0);
        }";
    assert_eq!(with_derivatives_after_discard(&(source() + example)), ["guilty"]);
}
