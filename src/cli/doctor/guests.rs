//! Whether the project can do what `INVITE_MEMBERS`, `CLIENT_SIGN_UP` and `DELETE_UNUSED_ACCOUNTS` ask.

use super::report::Report;
use crate::config::LifecycleConfig;
use crate::supabase::{GuestSupport, Supabase};

/// Says nothing of what it cannot ask, as the checks of Auth and the schema have failed by then.
pub async fn check_guests(report: &mut Report, supabase: &Supabase, config: &LifecycleConfig) {
    let Ok(support) = supabase.database.guest_support().await else {
        return;
    };
    check_support(report, config, &support);

    match supabase.auth.ways_in().await.map(|ways| ways.sign_up) {
        Ok(true) if !config.delete_unused_accounts => report.warn(
            "sign-ups",
            "they are open, but an address cannot sign up once it was invited, even by mistake",
            "Set DELETE_UNUSED_ACCOUNTS=true. Your cascades on auth.users then run for those accounts.",
        ),
        Ok(false) if config.client_sign_up => report.warn(
            "sign-ups",
            "they are closed, but CLIENT_SIGN_UP lets every client become a member",
            "Unset it, unless that is what you want.",
        ),
        _ => {}
    }
}

fn check_support(report: &mut Report, config: &LifecycleConfig, support: &GuestSupport) {
    let settings = [("INVITE_MEMBERS", config.invite_members), ("CLIENT_SIGN_UP", config.client_sign_up)];
    for (name, _) in settings.into_iter().filter(|(_, is_on)| *is_on) {
        if !support.confined {
            report.fail(
                "guests",
                format!("{name} needs a confined project, and has no effect here"),
                "Opt in with guestpass.confine_clients(), as docs/adapter.md describes, or unset it.",
            );
        } else if name == "CLIENT_SIGN_UP" && !support.has_mark_member {
            report.fail(
                "guests",
                "CLIENT_SIGN_UP is on, but the adapter cannot clear its client flag",
                "Add guestpass_host.mark_member(p_user_id uuid) in a new migration.",
            );
        } else {
            report.pass("guests", format!("{name} is on"));
        }
    }
    if config.delete_unused_accounts && !support.has_client_tablos {
        report.warn(
            "guests",
            "DELETE_UNUSED_ACCOUNTS cannot see access that your own code gave",
            "Add guestpass_host.client_tablos, as docs/adapter.md describes.",
        );
    }
}
