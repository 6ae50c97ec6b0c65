"""Where instances come from: bundled files, public sets, the user's paths, and the generator."""
