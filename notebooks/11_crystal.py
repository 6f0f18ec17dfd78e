# %% tags=["parameters"]
rod_radius = 0.2
rod_permittivity = 11.56
barriers = [2, 3]
meep_resolution = 32
# %%
