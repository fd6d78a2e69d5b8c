repo:
  namespace: dissipa
  api: v2.0
