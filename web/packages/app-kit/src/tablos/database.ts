export type TaskStatus = "todo" | "doing" | "done";

/** The columns of `supabase/migrations` that the apps use, in the shape that supabase-js reads. */
export interface Database {
  public: {
    Tables: {
      tablos: {
        Row: { id: string; owner_id: string; name: string; description: string; created_at: string };
        Insert: { id: string; name: string; description: string };
        Update: never;
        Relationships: [];
      };
      tasks: TabloChild<
        "tasks",
        { id: number; tablo_id: string; title: string; status: TaskStatus; is_internal: boolean },
        { tablo_id: string; title: string; is_internal: boolean; nonce: string },
        { is_internal: boolean }
      >;
      comments: {
        Row: { id: number; task_id: number; author_id: string | null; body: string; created_at: string };
        Insert: { task_id: number; body: string; nonce: string };
        Update: never;
        Relationships: [
          {
            foreignKeyName: "comments_author_id_fkey";
            columns: ["author_id"];
            isOneToOne: false;
            referencedRelation: "profiles";
            referencedColumns: ["id"];
          },
        ];
      };
      profiles: { Row: { id: string; name: string | null }; Insert: never; Update: never; Relationships: [] };
      tablo_access: TabloChild<"tablo_access", { tablo_id: string; is_admin: boolean; is_active: boolean }>;
    };
    Views: Record<string, never>;
    Functions: { can_comment: { Args: { p_tablo_id: string }; Returns: boolean } };
  };
}

interface TabloChild<Name extends string, Row, Insert = never, Update = never> {
  Row: Row;
  Insert: Insert;
  Update: Update;
  Relationships: [
    {
      foreignKeyName: `${Name}_tablo_id_fkey`;
      columns: ["tablo_id"];
      isOneToOne: false;
      referencedRelation: "tablos";
      referencedColumns: ["id"];
    },
  ];
}
