//! The OpenAPI document. Paths and shapes come from the handlers; this adds what they share.

use std::collections::BTreeMap;

use utoipa::openapi::path::{Operation, ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{
    ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityRequirement, SecurityScheme,
};
use utoipa::openapi::{Content, Header, ObjectBuilder, OpenApi, Ref, Required, ResponseBuilder, Type};

use super::error::{ErrorBody, status};
use super::middleware::auth::ACTING_USER;
use crate::error::Code::{self, *};

#[derive(utoipa::OpenApi)]
#[openapi(components(schemas(ErrorBody)))]
struct Base;

pub fn base() -> OpenApi {
    let mut document = <Base as utoipa::OpenApi>::openapi();
    document.info.contact = None;
    let bearer = |description: &str| {
        SecurityScheme::Http(
            Http::builder().scheme(HttpAuthScheme::Bearer).description(Some(description)).build(),
        )
    };
    let components = document.components.get_or_insert_default();
    components.add_security_scheme("user", bearer("The user's Supabase access token"));
    components.add_security_scheme("operator", bearer("METRICS_TOKEN, where that is set"));
    components.add_security_scheme("operatorToken", bearer("OPERATOR_TOKEN"));
    let acting_user =
        ApiKeyValue::with_description(ACTING_USER, "The id of the user for whom the operator acts");
    components.add_security_scheme("actingUser", SecurityScheme::ApiKey(ApiKey::Header(acting_user)));
    document
}

pub fn complete(mut document: OpenApi) -> OpenApi {
    for (path, item) in &mut document.paths.paths {
        for operation in
            [&mut item.get, &mut item.post, &mut item.patch, &mut item.delete].into_iter().flatten()
        {
            let tag = operation.tags.iter().flatten().next().cloned().unwrap_or_default();
            add_security(operation, &tag);
            add_path_parameters(operation, path);
            add_errors(operation, &tag);
        }
    }
    document
}

fn add_security(operation: &mut Operation, tag: &str) {
    let [user, operator] = ["user", "operatorToken"].map(|scheme| SecurityRequirement::new(scheme, [""; 0]));
    operation.security = match tag {
        "admin" => Some(vec![user, operator.add("actingUser", [""; 0])]),
        "guard" | "client" => Some(vec![user]),
        "link" if operation.operation_id.as_deref() == Some("accept") => Some(vec![user]),
        "operator" => Some(vec![operator]),
        _ => return,
    };
}

fn add_path_parameters(operation: &mut Operation, path: &str) {
    let text = || ObjectBuilder::new().schema_type(Type::String);
    let names = path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'));
    let parameters = names.map(|name| {
        let schema = match name {
            "inviteId" => <i64 as utoipa::PartialSchema>::schema(),
            "userId" => text()
                .format(Some(utoipa::openapi::SchemaFormat::KnownFormat(utoipa::openapi::KnownFormat::Uuid)))
                .into(),
            _ => text().min_length(Some(1)).into(),
        };
        ParameterBuilder::new()
            .name(name)
            .parameter_in(ParameterIn::Path)
            .required(Required::True)
            .schema(Some(schema))
            .build()
            .into()
    });
    let all: Vec<_> = parameters.chain(operation.parameters.take().into_iter().flatten()).collect();
    operation.parameters = Some(all).filter(|all| !all.is_empty());
}

fn add_errors(operation: &mut Operation, tag: &str) {
    let of_tag: &[Code] = match tag {
        "admin" => &[
            InvalidRequest,
            Unauthenticated,
            ClientNotAllowed,
            MfaRequired,
            Forbidden,
            TabloNotFound,
            UpstreamUnavailable,
        ],
        "link" => {
            &[AccountDisabled, InviteNotFound, InviteCancelled, InviteUsed, RateLimited, UpstreamUnavailable]
        }
        "operator" => &[Unauthenticated, UpstreamUnavailable],
        "client" => &[Unauthenticated, UpstreamUnavailable],
        "guard" => &[Unauthenticated, MfaRequired, UpstreamUnavailable],
        _ => &[],
    };
    let own: &[Code] = match operation.operation_id.as_deref().unwrap_or_default() {
        "invite" => &[
            InvalidEmail,
            AccountDisabled,
            DomainNotAllowed,
            EmailBelongsToMember,
            RefusedByHost,
            PayloadTooLarge,
            RateLimited,
        ],
        "invite_bulk" => &[PayloadTooLarge, RateLimited],
        "resend" => &[
            InvalidEmail,
            AccountDisabled,
            DomainNotAllowed,
            InviteNotFound,
            EmailBelongsToMember,
            InviteNotPending,
            RefusedByHost,
            RateLimited,
        ],
        "cancel" => &[InviteNotFound, InviteNotPending, SetupInProgress],
        "remove_client" => &[ClientNotFound],
        "change_client" => &[ClientNotFound, PayloadTooLarge],
        "list_all_clients" => &[InvalidRequest, InvalidEmail],
        "erase_client" => &[InvalidRequest, ClientNotFound],
        "erase_address" => &[InvalidRequest, InvalidEmail, ClientNotFound],
        "promote_client" => &[InvalidRequest, ClientNotFound, SetupInProgress, AdapterIncomplete],
        "promote_self" => &[Forbidden, SetupInProgress, AdapterIncomplete],
        "me" => &[MfaRequired],
        "check_password" => &[InvalidRequest, PayloadTooLarge, WeakPassword, PasswordTooLong],
        "accept" => &[Unauthenticated, MfaRequired, Forbidden, InviteExpired],
        "read_link" => &[InviteExpired],
        "set_password" => &[
            InvalidRequest,
            SetupInProgress,
            EmailBelongsToMember,
            InviteExpired,
            PayloadTooLarge,
            WeakPassword,
            PasswordTooLong,
        ],
        "renew" => &[InvalidRequest, DomainNotAllowed, EmailBelongsToMember, InviteExpired],
        "resend_webhook" => &[InvalidRequest, Unauthenticated, PayloadTooLarge, UpstreamUnavailable],
        "main_app" => &[ClientNotAllowed],
        "tablo" => &[Forbidden],
        "ready" => &[UpstreamUnavailable],
        "metrics" => &[Unauthenticated, NotFound],
        _ => &[],
    };

    let mut by_status: BTreeMap<u16, Vec<String>> = BTreeMap::new();
    for code in of_tag.iter().chain(own) {
        by_status.entry(status(*code).as_u16()).or_default().push(format!("`{code}`"));
    }
    for (status, codes) in by_status {
        let mut response = ResponseBuilder::new()
            .description(codes.join(", "))
            .content("application/json", Content::new(Some(Ref::from_schema_name("ErrorBody"))));
        if matches!(status, 429 | 503) {
            response =
                response.header("Retry-After", Header::new(ObjectBuilder::new().schema_type(Type::Integer)));
        }
        operation.responses.responses.insert(status.to_string(), response.build().into());
    }
}
