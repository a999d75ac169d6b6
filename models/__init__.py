"""The bundled OpenSeesPy models and their studies, to be read and copied."""
