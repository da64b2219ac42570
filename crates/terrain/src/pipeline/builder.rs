//! Builds the stages for a world's settings, and keeps each stage whose inputs and upstream an edit left alone.

use super::stage::{InputSource, Pipeline, Preview, Stage, StageVisitor};
use crate::{shape::TerrainSettings, stages::visit_stages};
use std::{any::Any, sync::Arc};

/// A stage, with the inputs that it was built from.
#[derive(Clone)]
struct BuiltStage {
    stage: Arc<dyn Stage>,
    inputs: Arc<dyn Any + Send + Sync>,
    /// Builds a stage of the same type from the same inputs, on another upstream.
    rebuild: fn(&dyn Any, &Pipeline) -> Option<Arc<dyn Stage>>,
}

impl BuiltStage {
    fn new<S: Stage>(stage: S, inputs: S::Inputs) -> Self {
        Self {
            stage: Arc::new(stage),
            inputs: Arc::new(inputs),
            rebuild: |inputs, upstream| Some(Arc::new(S::build(inputs.downcast_ref()?, upstream, None)?)),
        }
    }

    fn downcast<S: Stage>(&self) -> Option<&S> {
        (&*self.stage as &dyn Any).downcast_ref()
    }
}

fn pipeline_of(stages: &[BuiltStage]) -> Pipeline {
    stages.iter().map(|built| built.stage.clone()).collect()
}

/// All the stages of one world that are switched on.
pub struct BuiltStages {
    stages: Vec<BuiltStage>,
    /// Whether the water was routed for earlier settings than the current ones.
    pub is_preview: bool,
}

impl BuiltStages {
    /// Builds the stages for `settings`, and reuses every stage of `previous` that is still valid.
    ///
    /// With `preview`, the old routing of water is reused even if it is stale. That is quick, and no river changes its
    /// course.
    pub fn new(settings: TerrainSettings, previous: Option<&Self>, preview: bool) -> Self {
        let mut builder = Builder {
            source: InputSource { settings, preview: None },
            previous: previous.map_or(&[], |previous| &previous.stages),
            may_keep_routing: preview,
            stages: Vec::new(),
        };
        visit_stages(&mut builder);
        Self { stages: builder.stages, is_preview: builder.source.preview.is_some() }
    }

    pub fn pipeline(&self) -> Pipeline {
        pipeline_of(&self.stages)
    }

    /// Puts `replacement` in the place of the stage of its type, and builds the later stages again on top of it.
    pub fn with_stage<S: Stage>(&self, replacement: S) -> Self {
        let mut stages = self.stages.clone();
        if let Some(index) = position_of::<S>(&stages) {
            let later = stages.split_off(index + 1);
            stages[index].stage = Arc::new(replacement);
            for old in later {
                let rebuilt = (old.rebuild)(&*old.inputs, &pipeline_of(&stages));
                stages.extend(rebuilt.map(|stage| BuiltStage { stage, ..old }));
            }
        }
        Self { stages, is_preview: self.is_preview }
    }
}

fn position_of<S: Stage>(stages: &[BuiltStage]) -> Option<usize> {
    stages.iter().position(|built| built.downcast::<S>().is_some())
}

/// Walks the list of stages, and either reuses or builds each one.
struct Builder<'a> {
    source: InputSource<'a>,
    /// The stages before the edit.
    previous: &'a [BuiltStage],
    /// Whether a stale stage that routes water may be reused, as it is in a preview.
    may_keep_routing: bool,
    /// The stages that are built so far.
    stages: Vec<BuiltStage>,
}

impl StageVisitor for Builder<'_> {
    fn visit<S: Stage>(&mut self) {
        let Some(inputs) = S::inputs(&self.source) else { return };
        let upstream = pipeline_of(&self.stages);
        let mut predecessor = None;
        let mut has_same_upstream = false;

        if let Some(index) = position_of::<S>(self.previous) {
            let old = &self.previous[index];
            let old_upstream = pipeline_of(&self.previous[..index]);
            has_same_upstream = old_upstream == upstream;
            if has_same_upstream && old.inputs.downcast_ref() == Some(&inputs) {
                self.stages.push(old.clone());
                return;
            }
            if S::routes_water() && self.may_keep_routing {
                self.stages = self.previous[..=index].to_vec();
                self.source.preview = Some(Preview { kept: old_upstream, current: upstream });
                return;
            }
            predecessor = old.downcast::<S>();
        }

        if let Some(mut stage) = S::build(&inputs, &upstream, predecessor.filter(|_| has_same_upstream)) {
            if let Some(predecessor) = predecessor {
                stage.inherit(predecessor);
            }
            self.stages.push(BuiltStage::new(stage, inputs));
        }
    }
}
