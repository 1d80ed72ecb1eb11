apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: kinoweld
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: kinoweld
