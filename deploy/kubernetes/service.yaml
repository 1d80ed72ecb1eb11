apiVersion: v1
kind: Service
metadata:
  name: kinoweld
spec:
  selector:
    app.kubernetes.io/name: kinoweld
  ports:
    - name: http
      port: 80
      targetPort: http
