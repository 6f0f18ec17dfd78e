# %% tags=["parameters"]
meep_periods = 6
meep_detuning = -3.0
meep_resolutions = [200, 400]
meep_protocol = [[0, 0], [4, 3.8], [14, 3.8], [15, 8], [19, 8], [20, 3.8], [34, 3.8]]
# %%
# %% [markdown]
# # B1 x
