"""From files to trials: `staging` holds an upload, `preview` shows it, `intake` stores it."""
