"""The modelling language. `Model` and `Result` are thin fronts over the layers below."""
