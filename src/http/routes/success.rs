//! The answer of a route that has nothing more to say.

use serde::Serialize;
use utoipa::ToSchema;
use utoipa::openapi::{Object, ObjectBuilder, Type};

#[derive(Serialize, ToSchema)]
pub struct Success {
    #[schema(schema_with = always_true)]
    success: bool,
}

pub const SUCCESS: Success = Success { success: true };

pub fn always_true() -> Object {
    ObjectBuilder::new().schema_type(Type::Boolean).enum_values(Some([true])).build()
}
