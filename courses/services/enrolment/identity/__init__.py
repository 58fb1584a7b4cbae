"""Who a learner is to other systems: their API id, their placeholder account and their LTI subject."""
