//! Who is calling, and who must have shown a second factor. No I/O.

use serde::Serialize;
use uuid::Uuid;

/// The user whom a verified token names, or for whom the operator acts. Each SQL function checks their rights in its own transaction.
#[derive(Clone, Copy)]
pub struct Caller {
    pub id: Uuid,
    pub showed_second_factor: bool,
    pub via_operator: bool,
}

/// The holder of a verified access token, who may be a client.
#[derive(Clone, Copy)]
pub struct SignedIn {
    pub caller: Caller,
    /// Whether the token has the role `guestpass_client`.
    pub has_client_token: bool,
}

/// Whose access token must be `aal2`, which Auth gives once a second factor has been shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RequireMfa {
    /// That of a member who has a verified factor.
    #[default]
    Enrolled,
    /// Every member's.
    Always,
    /// Nobody's.
    Never,
}

impl Caller {
    /// What is left of the rule for the database to enforce, as only it knows who has a factor.
    /// The operator's token is not the user's password, and a back end has no factor to show.
    pub fn still_owes(self, rule: RequireMfa) -> RequireMfa {
        if self.showed_second_factor || self.via_operator { RequireMfa::Never } else { rule }
    }
}
