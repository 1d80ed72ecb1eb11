apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: kinoweld
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: kinoweld
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          # Queues grow quickly above this.
          averageUtilization: 60
